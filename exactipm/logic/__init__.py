"""Formulas, the rules of proof and their checker: standard library, GMP and FLINT only."""
