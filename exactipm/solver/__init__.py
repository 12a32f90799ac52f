"""The pipeline from a problem to a checked result."""
