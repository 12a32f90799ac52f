"""Processes that can always be ended: a command's own, and the workers of batches and proofs."""
