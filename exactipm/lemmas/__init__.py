"""The lemma laboratory: state a lemma, and have it refuted or proved."""

from lazy_loader import attach_stub as _attach_stub

# The public names are in __init__.pyi.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
