"""Interior-point methods whose answers are proved."""

__version__ = "0.1.0"
