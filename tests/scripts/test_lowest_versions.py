import runpy
import tomllib

import pytest


@pytest.fixture
def lowest(root):
    return runpy.run_path(str(root / "scripts" / "lowest_versions.py"))["lowest"]


def test_dependencies_and_extras_are_pinned(lowest):
    extras = {"dev": ["own[plot]", "c[x,y]>=2.1.post1"], "plot": ["d-e>=3"]}
    project = {"name": "own", "dependencies": ["a>=1.2,<2"], "optional-dependencies": extras}
    assert lowest(project) == ["a==1.2", "c[x,y]==2.1.post1", "d-e==3"]
    with pytest.raises(SystemExit, match="write 'b' as"):
        lowest(project | {"dependencies": ["b"]})


def test_each_of_our_requirements_has_a_lower_bound(lowest, root):
    project = tomllib.loads((root / "pyproject.toml").read_text())["project"]
    assert len(lowest(project)) > len(project["dependencies"])
