"""The parts that need NumPy, which a small model never loads."""

from exactipm.memory import reserve_for_blas

reserve_for_blas()
