"""Ranges and optimal-value functions, for notebooks."""

from collections.abc import Iterator
from itertools import islice

from exactipm.analysis.ranging.curves import Curve
from exactipm.analysis.ranging.ranges import Sensitivity, range_row
from exactipm.analysis.ranging.tables import (
    CURVE_HEADS,
    RANGE_HEADS,
    curve_rows,
    direction_text,
    number_text,
)
from exactipm.display.html_tables import facts, listing

_MOST_ROWS = 40  # a notebook also computes no more ranges than this unasked


def curve_html(curve: Curve) -> Iterator[str]:
    count = len(curve.breakpoints) if curve.pieces else "none: no t has an optimum"
    yield facts([("data", direction_text(curve.varies, curve.direction)), ("breakpoints", count)])
    rows = curve_rows(curve.pieces, curve.ends, False)
    cut = f" (the first {_MOST_ROWS} of {len(rows)} lines)" * (len(rows) > _MOST_ROWS)
    yield listing(f"the optimal value, verified{cut}", CURVE_HEADS, rows[:_MOST_ROWS])


def sensitivity_html(found: Sensitivity) -> Iterator[str]:
    is_small = len(found.costs) + len(found.sides) <= _MOST_ROWS
    pairs: list[tuple[str, object]] = [("objective", number_text(found.result.objective))]
    if not is_small:
        pairs.append(("ranges", "computed when asked for, by costs[name], sides[name] or table()"))
    yield facts(pairs)
    for title, ranges in (("costs", found.costs), ("sides", found.sides)):
        shown = islice((ranges if is_small else ranges.known).values(), _MOST_ROWS)
        rows = [range_row(one, False) for one in shown]
        count = f" ({len(rows)} of {len(ranges)})" * (len(rows) < len(ranges))
        yield listing(title + count, ("name", *RANGE_HEADS), rows)
