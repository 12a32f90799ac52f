"""Tables in HTML. All text passes through `_text`, so a name is never markup."""

import html
from collections.abc import Iterable, Sequence

from exactipm.rationals import clip
from exactipm.text import printable

_LONGEST_CELL = 2000
_LONGEST_LISTED = 80  # a longer name would push its values out of sight


def facts(pairs: Iterable[tuple[str, object]]) -> str:
    rows = (f"<tr>{_cell('th', label)}{_cell('td', value)}</tr>" for label, value in pairs)
    return f"<table>{''.join(rows)}</table>"


def listing(title: str, heads: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    if not rows:
        return ""
    lines = [f'<th colspan="{len(heads)}" style="text-align: left">{_text(title)}</th>']
    lines.append("".join(_cell("th", head) for head in heads))
    lines += [
        "".join(_cell("td", clip(str(value), _LONGEST_LISTED)) for value in row) for row in rows
    ]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"


def _cell(tag: str, value: object) -> str:
    return f'<{tag} style="text-align: left">{_text(value)}</{tag}>'


def _text(value: object) -> str:
    return html.escape(printable(clip(str(value), _LONGEST_CELL)))
