"""Deciding whether a symmetric matrix is semidefinite, with evidence for the checker."""
