"""The algorithms, each a generator of iterates that runs in any field."""

from exactipm.memory import reserve_for_blas

reserve_for_blas()
