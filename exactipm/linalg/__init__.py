"""Factor and solve in a field; exact rank, solve and semidefiniteness."""
