"""The lemma laboratory: state a lemma, and have it refuted or proved."""

from lazy_loader import attach_stub as _attach_stub

from exactipm.memory import reserve_for_blas as _reserve_for_blas

_reserve_for_blas()
# The public names are in __init__.pyi.
__getattr__, __dir__, __all__ = _attach_stub(__name__, __file__)
