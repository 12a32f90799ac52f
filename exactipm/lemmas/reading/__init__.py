"""Running a function as the mathematics that was typed, and knowing when that is a formula."""
