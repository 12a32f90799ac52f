"""The algorithms, each a generator of iterates that runs in any field."""
