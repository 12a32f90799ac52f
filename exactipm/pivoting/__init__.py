"""The simplex method: one code for floats, which search, and for rationals, which conclude."""
