"""From the user's function to a formula, and its exact evaluation."""
