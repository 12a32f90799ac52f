"""Results for the eye: `notebook` tables, `latex` and `plots`."""
