"""Every example in the manual, and in each released one, runs; every link leads somewhere."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RELEASED = sorted((ROOT / "tests" / "stored").glob("manual-*/*.md"))


def program_of(page):
    program = ["from exactipm.cli.main import main as _command"]
    for language, block in re.findall(
        r"^```(python|sh)\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    ):
        if language == "python":
            program.append(block)
            continue
        for line in block.replace("\\\n", "").splitlines():
            if line.startswith("exactipm "):
                arguments = shlex.split(line, comments=True)[1:]
                code = re.search(r"#.*\bexit (\d)", line)
                program.append(f"assert _command({arguments}) == {code[1] if code else 0}")
    return "\n".join(program)


# A released page runs only once today's has come to differ from it.
DISTINCT = {program_of(page): f"{page.parent.name}/{page.name}" for page in RELEASED + PAGES}


@pytest.mark.parametrize("program", DISTINCT, ids=DISTINCT.values())
def test_examples_run(program, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "page.py").write_text(program, encoding="utf-8")
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([\w./-]+)[^)]*\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target
