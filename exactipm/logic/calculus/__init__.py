"""The rules for log, exp, powers and tan, which speak of functions on open boxes."""
