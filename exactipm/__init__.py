"""Interior-point methods whose answers are proved."""

from lazy_loader import attach_stub as _attach_stub

__version__ = "0.3.0"

# The public names are in __init__.pyi. Each is imported when first used, for a light start.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
