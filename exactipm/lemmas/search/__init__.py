"""Counterexamples and best constants. An optimiser proposes in balls; exact numbers decide."""
