"""Polynomial inequalities, proved by sums of squares."""
