"""Factor and solve in a field; exact rank, solve and semidefiniteness."""

from exactipm.memory import reserve_for_blas

reserve_for_blas()
