"""A verdict as one Python file: `referee.py` is its logic, and `export.py` adds the data."""
