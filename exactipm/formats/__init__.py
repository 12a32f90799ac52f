"""Models and certificates, in and out of files."""

from lazy_loader import attach_stub as _attach_stub

# The names are in __init__.pyi. Each format is imported when first used, for a light start.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
