"""Users' names, kept as plain text."""


def printable(text: str) -> str:
    """Spell out control characters, line breaks and direction overrides."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
