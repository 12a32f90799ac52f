"""Our strategies as smooth maps from a parameters's parameters onto their whole domains.

Those that are not here are made of these, and are built by running their own definitions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from gmpy2 import mpq
from hypothesis import strategies as st

from exactipm.fields.base import Array
from exactipm.lemmas.domains.entries import (
    SIGNS,
    Draw,
    cells,
    exact_interval,
    groups,
    hidden,
    integers,
    numbers,
    read_size,
    shared,
    shown,
)
from exactipm.lemmas.domains.parameters import (
    CHARTS,
    NONNEGATIVE,
    POSITIVE,
    Address,
    Interval,
    Parameters,
    Rejected,
)
from exactipm.lemmas.domains.points import primal_dual_points, scaled_steps
from exactipm.lemmas.domains.self_dual import self_dual_inputs, spread_over
from exactipm.lemmas.domains.vectors import (
    Inputs,
    Size,
    exact_at_least,
    on_the_sphere,
)
from exactipm.lemmas.numbers.arrays import diag, vector, zeros
from exactipm.rationals import ONE, ZERO


def _vectors(
    parameters: Parameters, at: Address, _: Draw, n: Size, sign: str, integer: bool, bound: int
) -> Array:
    keys = groups(parameters, read_size(parameters, at, n, 0 if n == 0 else 1))
    if integer:
        return integers(parameters, at, keys, bound, sign)
    return numbers(parameters, at, keys, SIGNS[sign])


def _unit_vectors(parameters: Parameters, at: Address, _: Draw, n: Size) -> Array:
    keys = groups(parameters, read_size(parameters, at, n))
    heading = hidden(parameters, at, keys)
    pole = mpq(CHARTS.sqrt(heading @ heading)) + abs(heading[0]) or ONE
    side = -1 if heading[0] < 0 else 1
    t = shown(parameters, at, keys[1:], heading[1:] * mpq(CHARTS.div(side, pole)))
    return vector(on_the_sphere(t) * side)


def _simplex_points(parameters: Parameters, at: Address, _: Draw, n: Size, interior: bool) -> Array:
    keys, interval = (
        groups(parameters, read_size(parameters, at, n)),
        POSITIVE if interior else NONNEGATIVE,
    )
    weights = shared(parameters, keys, lambda key: parameters.number((*at, key), interval))
    if not (total := sum(weights)):
        raise Rejected
    return vector(weights / total)


def _matrices(parameters: Parameters, at: Address, _: Draw, m: Size, n: Size, bound: int) -> Array:
    width, height = read_size(parameters, (*at, "n"), n, 0), read_size(parameters, (*at, "m"), m, 0)
    return integers(parameters, at, cells(parameters, height, width), bound).reshape(height, width)


def _skew(parameters: Parameters, order: int, entries: Callable[[list[Any]], Array]) -> Array:
    rows, columns = np.triu_indices(order, 1)
    upper = zeros(order, order)
    upper[rows, columns] = entries(
        [
            (parameters.group(i), parameters.group(j))
            for i, j in zip(rows.tolist(), columns.tolist())
        ]
    )
    M: Array = upper - upper.T
    return M


def _skew_matrices(parameters: Parameters, at: Address, _: Draw, n: Size, bound: int) -> Array:
    return _skew(
        parameters,
        read_size(parameters, at, n, 0),
        lambda keys: integers(parameters, at, keys, bound),
    )


def _semidefinite_matrices(
    parameters: Parameters, at: Address, _: Draw, n: Size, definite: bool
) -> Array:
    order = read_size(parameters, at, n)
    rank = parameters.choice((*at, "rank"), 0, order, likely=(0, 1, order))
    factor = numbers(parameters, (*at, "factor"), cells(parameters, order, rank)).reshape(
        order, rank
    )
    parameters.charge(order * order * rank // 8)
    S: Array = zeros(order, order) + factor @ factor.T
    if definite:
        S += diag(numbers(parameters, (*at, "diagonal"), groups(parameters, order), POSITIVE))
    return S


def _monotone_matrices(parameters: Parameters, at: Address, draw: Draw, n: Size) -> Array:
    order = read_size(parameters, at, n)
    skew = _skew(parameters, order, lambda keys: numbers(parameters, (*at, "skew"), keys))
    M: Array = skew + _semidefinite_matrices(parameters, (*at, "symmetric"), draw, order, False)
    return M


def _self_dual_points(parameters: Parameters, at: Address, draw: Draw, n: Size, tau: Any) -> Inputs:
    order = read_size(parameters, at, n)
    keys = groups(parameters, order)
    ratio = exact_at_least(draw(st.integers(1, 5) if tau is None else tau, "tau"), "tau", 1)
    x = numbers(parameters, (*at, "x"), keys, POSITIVE)
    least = parameters.number((*at, "least"), POSITIVE)
    shares = shared(
        parameters, keys, lambda key: parameters.number((*at, "share", key), Interval(ZERO, ONE))
    )
    weights = _simplex_points(parameters, (*at, "q"), draw, order, False)
    M = (
        _skew(parameters, order, lambda keys: numbers(parameters, (*at, "M"), keys))
        * least
        / np.outer(x, x)
    )
    return self_dual_inputs(M, x, least * spread_over(shares, ratio), weights, ratio)


CONSTRUCTIONS: dict[str, Callable[..., Any]] = {
    "matrices": _matrices,
    "monotone_matrices": _monotone_matrices,
    "positive_rationals": lambda parameters, at, _: parameters.number(at, POSITIVE),
    "primal_dual_points": primal_dual_points,
    "rationals": lambda parameters, at, _, **ends: parameters.number(at, exact_interval(**ends)),
    "scaled_steps": scaled_steps,
    "self_dual_points": _self_dual_points,
    "semidefinite_matrices": _semidefinite_matrices,
    "simplex_points": _simplex_points,
    "sizes": lambda parameters, at, _, size, least: read_size(parameters, at, size, least),
    "skew_matrices": _skew_matrices,
    "unit_vectors": _unit_vectors,
    "vectors": _vectors,
}
