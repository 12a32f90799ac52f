"""The numbers that a statement computes with, and the functions and claims that it states."""
