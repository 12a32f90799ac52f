"""The solver's search for programs over cones."""
