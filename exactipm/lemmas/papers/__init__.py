"""The catalogue: one module for each chapter or paper, and what they share."""
