"""The orthant, second-order and semidefinite cones as the search sees them, in any field."""
