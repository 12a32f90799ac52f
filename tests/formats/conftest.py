import json

import pytest

from exactipm.formats import read


@pytest.fixture
def load(tmp_path):
    """Read a model from text or bytes, out of a file whose name tells nothing."""

    def load(content, **options):
        path = tmp_path / "model"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read(path, **options)

    return load


@pytest.fixture(scope="session")
def stored(root):
    """A fresh copy of a stored certificate's document."""
    return lambda name: json.loads((root / f"tests/stored/v1/certificate-{name}.json").read_text())
