"""The stored counterexamples, one JSON file for each statement that is false as printed."""
