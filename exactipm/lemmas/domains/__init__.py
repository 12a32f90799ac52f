"""What a lemma ranges over: one class for each domain."""
