"""One type per claim, and the checker: the only code a sceptic has to read."""
