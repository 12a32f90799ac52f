"""Building a value of any strategy from a parameters, by following the strategy's recipe.

Users' own functions, in `map`, `filter`, `composite` and the like, run as they are and on exact
values. So what is built lies in the strategy's domain, if it passed the parameters's `filters`.
"""

import math
import sys
from collections import Counter
from collections.abc import Callable, Hashable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from gmpy2 import mpq
from hypothesis.strategies import SearchStrategy

from exactipm.lemmas.domains.constructions import CONSTRUCTIONS
from exactipm.lemmas.domains.entries import LARGEST_SIZE, integer
from exactipm.lemmas.domains.parameters import Address, Filtered, Interval, Parameters, Rejected
from exactipm.lemmas.domains.recipes import definition, recipe, seeded_draw
from exactipm.rationals import Rational, to_fraction

_SEEDS = 2**30
_OPAQUE_WORK, _STEP_WORK = 100, 2  # in reads of the parameters
_DECIMAL_PLACES = 24  # where any number of them is allowed; Decimal computes with 28 digits


def build(strategy: SearchStrategy[Any], parameters: Parameters, at: Address = ()) -> Any:
    """The value at a parameters's parameters, or `Rejected`."""
    parameters.charge(_STEP_WORK)
    name, arguments = recipe(strategy)
    if name in CONSTRUCTIONS:
        return CONSTRUCTIONS[name](
            parameters, at, lambda s, key: build(s, parameters, (*at, key)), **arguments
        )
    if name in _COMBINATORS:
        return (
            _COMBINATORS[name](parameters, at, **arguments)
            if _plain(arguments)
            else _opaque(strategy, parameters, at)
        )
    if name == "unknown" or name.startswith("st."):
        return _opaque(strategy, parameters, at)
    return _composite(parameters, at, definition(strategy))


def _plain(arguments: Any) -> bool:
    """Whether none of the rare options is used, which only Hypothesis knows how to honour."""
    rare = arguments.get("optional") or arguments.get("unique_by")
    return not rare and arguments.get("width", 64) == 64


def _opaque(strategy: SearchStrategy[Any], parameters: Parameters, at: Address) -> Any:
    parameters.charge(_OPAQUE_WORK)
    return seeded_draw(strategy, parameters.choice(at, 0, _SEEDS))


def _composite(parameters: Parameters, at: Address, function: Callable[..., Any]) -> Any:
    """Draws at one place in the code are told apart as the entries of a vector are."""
    counts: Counter[Hashable] = Counter()

    def draw(strategy: SearchStrategy[Any], label: object = None) -> Any:
        caller = sys._getframe(1)
        place = caller.f_code.co_firstlineno, caller.f_lasti
        counts[place] += 1
        parameters.charge(_STEP_WORK)
        return build(strategy, parameters, (*at, place, parameters.group(counts[place] - 1)))

    return function(draw)


def _exact(end: Any) -> Rational | None:
    if end is None or (isinstance(end, float | Decimal) and math.isinf(end)):
        return None
    return mpq(Fraction(end))


def _fractions(
    parameters: Parameters, at: Address, min_value: Any, max_value: Any, max_denominator: int | None
) -> Fraction:
    grain = 1 / max_denominator**2 if max_denominator else 0
    interval = Interval(_exact(min_value), _exact(max_value), grain=grain)
    value = to_fraction(parameters.number(at, interval))
    if max_denominator:
        value = value.limit_denominator(max_denominator)
    _require_inside(value, interval)
    return value


def _require_inside(value: Any, interval: Interval) -> None:
    if not interval.has(mpq(Fraction(value))):
        raise Rejected


def _floats(
    parameters: Parameters,
    at: Address,
    min_value: Any,
    max_value: Any,
    exclude_min: bool,
    exclude_max: bool,
    **_: Any,
) -> float:
    ends = _exact(min_value), _exact(max_value)
    interval = Interval(*ends, exclude_min, exclude_max, sys.float_info.epsilon)
    value = float(parameters.number(at, interval))
    _require_inside(value, interval)
    return value


def _decimals(
    parameters: Parameters,
    at: Address,
    min_value: Any,
    max_value: Any,
    places: int | None,
    **_: Any,
) -> Decimal:
    places = _DECIMAL_PLACES if places is None else places
    interval = Interval(_exact(min_value), _exact(max_value), grain=10.0**-places)
    value = Decimal(f"{round(parameters.number(at, interval) * 10**places)}e-{places}")
    _require_inside(value, interval)
    return value


def _tuples(parameters: Parameters, at: Address, args: Any) -> tuple[Any, ...]:
    alike = all(strategy is args[0] for strategy in args)
    return tuple(
        build(s, parameters, (*at, parameters.group(k) if alike else k)) for k, s in enumerate(args)
    )


def _lists(
    parameters: Parameters,
    at: Address,
    elements: Any,
    min_size: int,
    max_size: int | None,
    unique: bool,
    **_: Any,
) -> list[Any]:
    length = parameters.size(
        at, min_size, max(min_size, LARGEST_SIZE) if max_size is None else max_size
    )
    values = [
        build(elements, parameters, (*at, k if unique else parameters.group(k)))
        for k in range(length)
    ]
    if unique and len(set(values)) < length:
        raise Rejected
    return values


def _one_of(parameters: Parameters, at: Address, args: Any) -> Any:
    branch = parameters.choice(at, 0, len(args) - 1)
    return build(args[branch], parameters, (*at, branch))


def _sampled(parameters: Parameters, at: Address, elements: Any) -> Any:
    return elements[parameters.choice(at, 0, len(elements) - 1)]


def _permutations(parameters: Parameters, at: Address, values: Any) -> list[Any]:
    left = list(values)
    return [left.pop(parameters.choice((*at, k), 0, len(left) - 1)) for k in range(len(left))]


def _dictionaries(parameters: Parameters, at: Address, mapping: Any, **_: Any) -> dict[Any, Any]:
    return {name: build(strategy, parameters, (*at, name)) for name, strategy in mapping.items()}


def _whole_ranges(args: Any) -> tuple[int, int, int] | None:
    """The least and greatest numerator and the greatest denominator, if both ranges reach 1."""
    recipes = [recipe(strategy) for strategy in args]
    if [name for name, _ in recipes] != ["st.integers"] * 2:
        return None
    low, high, least, most = (
        r.arguments[end] for r in recipes for end in ("min_value", "max_value")
    )
    return (
        (low, high, most) if None not in (low, high, most) and low <= least == 1 <= high else None
    )


def _quotient(
    parameters: Parameters, at: Address, low: int, high: int, most: int
) -> tuple[int, int]:
    """One parameter for both parts: apart, they would seldom meet a good approximation."""
    interval = Interval(mpq(low, most if low > 0 else 1), mpq(high), grain=1 / most**2)
    value = to_fraction(parameters.number(at, interval))
    allowed = most if not value else min(most, (high if value > 0 else low) // value)
    near = value.limit_denominator(max(1, allowed))
    if not low <= near.numerator <= high:
        raise Rejected
    return near.numerator, near.denominator


def _builds(parameters: Parameters, at: Address, target: Any, args: Any, kwargs: Any) -> Any:
    if target in (Fraction, mpq) and not kwargs and (ranges := _whole_ranges(args)):
        return target(*_quotient(parameters, at, *ranges))
    positional = [build(strategy, parameters, (*at, k)) for k, strategy in enumerate(args)]
    return target(*positional, **_dictionaries(parameters, at, kwargs))


def _filter(parameters: Parameters, at: Address, base: Any, function: Any) -> Any:
    value = build(base, parameters, at)
    parameters.filters.append(Filtered(bool(function(value)), function, value))
    return value


def _flatmap(parameters: Parameters, at: Address, base: Any, function: Any) -> Any:
    return build(function(build(base, parameters, (*at, "first"))), parameters, (*at, "then"))


def _extend(parameters: Parameters, at: Address, base: Any, more: Any) -> dict[str, Any]:
    inputs = dict(build(base, parameters, (*at, 0)))
    for name, source in more.items():
        strategy = source if isinstance(source, SearchStrategy) else source(inputs)
        inputs[name] = build(strategy, parameters, (*at, name))
    return inputs


_COMBINATORS: dict[str, Callable[..., Any]] = {
    "composite": _composite,
    "extend": _extend,
    "filter": _filter,
    "flatmap": _flatmap,
    "map": lambda parameters, at, base, function: function(build(base, parameters, at)),
    "st.booleans": lambda parameters, at: bool(parameters.choice(at, 0, 1)),
    "st.builds": _builds,
    "st.decimals": _decimals,
    "st.fixed_dictionaries": _dictionaries,
    "st.floats": _floats,
    "st.fractions": _fractions,
    "st.integers": lambda parameters, at, min_value, max_value: integer(
        parameters, at, min_value, max_value
    ),
    "st.just": lambda parameters, at, value: value,
    "st.lists": _lists,
    "st.none": lambda parameters, at: None,
    "st.one_of": _one_of,
    "st.permutations": _permutations,
    "st.sampled_from": _sampled,
    "st.shared": lambda parameters, at, base, key: build(
        base, parameters, ("shared", key or id(base))
    ),
    "st.tuples": _tuples,
}
