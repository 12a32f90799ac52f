"""Stacks of dense matrices of one shape, in any field of the search."""
