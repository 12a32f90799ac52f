"""Questions about a solved model."""

from exactipm.memory import reserve_for_blas

reserve_for_blas()
