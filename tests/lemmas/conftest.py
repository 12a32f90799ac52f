import pytest

from exactipm.lemmas import search


@pytest.fixture
def no_shrinking(monkeypatch):
    """Shrinking takes most of a refutation's time, and has its own tests."""
    monkeypatch.setattr(search, "_MAX_SHRINKS", 0)
