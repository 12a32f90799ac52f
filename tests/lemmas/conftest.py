import pytest

from exactipm.lemmas.search import examination


@pytest.fixture
def no_shrinking(monkeypatch):
    """Shrinking takes most of a refutation's time, and has its own tests."""
    monkeypatch.setattr(examination, "_MAX_SHRINKS", 0)
