"""SymPy proofs of the catalogue's identities and scalar inequalities."""
