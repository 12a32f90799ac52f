"""The whole domain of a strategy, as unknowns and conditions on them.

A description may hold more than the strategy can draw, but never less. The functions in `map`,
`filter`, `extend` and their kin run on the unknowns, just as the statement does.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from gmpy2 import mpq
from hypothesis.strategies import SearchStrategy

from exactipm.fields.base import Array
from exactipm.lemmas.domains.pairs import squared_distances
from exactipm.lemmas.domains.recipes import recipe
from exactipm.lemmas.domains.scaled import transformation
from exactipm.lemmas.domains.vectors import Usual, UsualBound, rationals
from exactipm.lemmas.numbers.arrays import positive_definite, semidefinite
from exactipm.lemmas.numbers.claims import eq, le, lt
from exactipm.lemmas.prover.scope import SIZE, Note, listed, range_words
from exactipm.lemmas.prover.sources import Source, Unknown, fresh_name
from exactipm.lemmas.prover.terms import ANY, NONNEGATIVE, POSITIVE, Signs, sign_of
from exactipm.lemmas.statement.paths import PathEnd, refuse
from exactipm.lemmas.statement.symbols import Symbol
from exactipm.problems.arrays import exact_number
from exactipm.rationals import Rational

_ENUMERATED = 24  # an integer with no more values than this takes each in turn
_SIGNS = {"any": ANY, "nonnegative": NONNEGATIVE, "positive": POSITIVE}


class Domain:
    """Sizes that have a range stop at `largest`. `cut_short` has True if that left out some of a
    stated range, and False if it left out some of a default one, which has no end."""

    def __init__(self, source: Source, largest: int) -> None:
        self._source, self._largest = source, largest
        self._names: set[str] = set()
        self._remark = ""
        self.notes: list[Note] = []
        self.cut_short: set[bool] = set()

    def draw(self, strategy: SearchStrategy[Any], label: str = "") -> Any:
        name, arguments = recipe(strategy)
        method = getattr(self, "_draw_" + name.replace("st.", "st_"), None)
        if method is None:
            about = "a strategy that it does not know" if name == "unknown" else name
            refuse(f"the prover cannot describe the domain of {about}")
        return method(label, **arguments)

    def _note(self, label: str, words: str, size: int | None = None) -> None:
        self.notes.append(Note(label, words + self._remark, size))

    def _dependent(self, strategy: SearchStrategy[Any], label: str) -> Any:
        before, self._remark = self._remark, " (as the other inputs allow)"
        value = self.draw(strategy, label)
        self._remark = before
        return value

    def _ingredient(
        self, strategy: SearchStrategy[Any], label: str, dependent: bool = False
    ) -> Any:
        """A value for a function of the strategy's. Its names need not be those of the inputs."""
        start = len(self.notes)
        value = (self._dependent if dependent else self.draw)(strategy, label)
        if isinstance(value, Mapping):
            self.notes[start:] = [
                Note(f"{label} {name}", f"{words} (before the strategy's function)", size)
                for name, words, size in self.notes[start:]
            ]
        return value

    def _size(self, size: Any, least: int = 1) -> int:
        low, high = (size, size) if isinstance(size, int | Symbol) else size
        endless = high is None or isinstance(size, Usual)
        if int(low) < least or (not endless and low > high):
            refuse(f"{size} is no size")
        if endless or high > max(low, self._largest):
            self.cut_short.add(not endless)
            high = max(low, self._largest)
        return int(self._source.choose(range(low, high + 1)))

    def _unknown(self, label: str, signs: Signs = ANY, whole: bool = False, **ends: Any) -> Any:
        return self._source.number(Unknown(fresh_name(label, self._names), signs, whole, **ends))

    def _between(
        self, label: str, low: Any, high: Any, strict: tuple[bool, bool], whole: bool = False
    ) -> Any:
        low, high = (
            end if end is None or isinstance(end, Symbol) else exact_number(end, label)
            for end in (low, high)
        )
        signs, ends = set(ANY), {}
        for key, end, side, is_strict in (
            ("low", low, 1, strict[0]),
            ("high", high, -1, strict[1]),
        ):
            if type(end) is Rational:
                ends[key] = end
                if sign_of(end) != -side:
                    signs -= {-side, 0} if end or is_strict else {-side}
        if not signs:
            raise PathEnd
        value = self._unknown(label, frozenset(signs), whole, **ends)
        for left, right, is_strict in ((low, value, strict[0]), (value, high, strict[1])):
            if left is not None and right is not None:
                self._source.require((lt if is_strict else le)(left, right))
        kind = "integer" if whole else "real"
        self._note(label, f"every {kind} {label}{range_words(low, high, *strict)}")
        return value

    def _entries(self, label: str, n: int, signs: Signs = ANY, bound: int | None = None) -> Array:
        """With a `bound`, they are integers."""
        whole = bound is not None
        values = _array([self._unknown(f"{label}[{k}]", signs, whole) for k in range(n)])
        if bound is not None and not isinstance(bound, UsualBound):
            self._source.require(le(-bound, values) & le(values, bound))
        return values

    def _draw_rationals(
        self, label: str, low: Any, high: Any, exclude_low: bool, exclude_high: bool
    ) -> Any:
        return self._between(label, low, high, (bool(exclude_low), bool(exclude_high)))

    def _draw_positive_rationals(self, label: str) -> Any:
        return self._between(label, 0, None, (True, False))

    def _draw_vectors(self, label: str, n: Any, sign: str, integer: bool, bound: int) -> Array:
        n, adjective = self._size(n), "" if sign == "any" else f"{sign} "
        kind = "integer" if integer else "real"
        limit = _bound_words(bound) if integer else ""
        self._note(label, f"every {adjective}{kind} vector {label} of length {SIZE}{limit}", n)
        return self._entries(label, n, _SIGNS[sign], bound if integer else None)

    def _draw_unit_vectors(self, label: str, n: Any) -> Array:
        values = self._entries(label, self._size(n))
        self._source.require(eq(values @ values, 1))
        self._note(label, f"every unit vector {label} with {SIZE} entries", len(values))
        return values

    def _draw_simplex_points(self, label: str, n: Any, interior: bool) -> Array:
        first = self._entries(label, self._size(n) - 1, POSITIVE if interior else NONNEGATIVE)
        last = mpq(1) - sum(first)
        self._source.require((lt if interior else le)(0, last))
        kind = "interior point" if interior else "point"
        self._note(
            label, f"every {kind} {label} of the simplex with {SIZE} entries", len(first) + 1
        )
        return _array([*first, last])

    def _draw_orthogonal_pairs(self, label: str, n: Any, radius: Any) -> dict[str, Any]:
        n = self._size(n)
        self._note("u", f"all real u, v of length {SIZE} with u'v = 0 and ‖u + v‖ = 2 rho", n)
        u, v = self._entries("u", n), self._entries("v", n)
        rho = _rational(self.draw(rationals(0, 4) if radius is None else radius, "rho"))
        self._source.require(eq(u @ v, 0) & eq((u + v) @ (u + v), 4 * rho**2))
        return {"u": u, "v": v, "rho": rho}

    def _draw_scaled_steps(
        self, label: str, n: Any, delta_squared: Any, direction: str
    ) -> dict[str, Any]:
        n, how = self._size(n), transformation(direction)
        words = f"all real v, dx, ds of length {SIZE} of the {direction} direction with δ² <= d2"
        self._note("v", words, n)
        v, dx = self._entries("v", n, POSITIVE), self._entries("dx", n)
        self._source.require(lt(how.least, v))
        side = how.side(v)
        squared = _rational(self.draw(squared_distances(delta_squared), "d2"))
        self._source.require(eq(dx @ (side - dx), 0) & le(side @ side, 4 * squared))
        return {"v": v, "dx": dx, "ds": side - dx}

    def _draw_p_star_matrices(self, label: str, n: Any, kappa: Any) -> dict[str, Any]:
        N = self._draw_monotone_matrices("N", n)
        kappa = _rational(self.draw(rationals(0, 4) if kappa is None else kappa, "kappa"))
        factors = self._entries("d", len(N), POSITIVE)
        self._source.require(le(1, factors) & le(factors, 1 + 4 * kappa))
        self._note("M", "M = diag(d) N for every d from 1 to 1 + 4 kappa")
        return {"M": factors[:, None] * N, "kappa": kappa}

    def _draw_matrices(self, label: str, m: Any, n: Any, bound: int) -> Array:
        m, n = self._size(m, 0), self._size(n, 0)
        self._note(label, f"every integer {m} by {SIZE} matrix {label}", n)
        if not isinstance(bound, UsualBound):  # a row may be a combination, beyond the bound
            refuse("the prover cannot describe the domain of matrices with a bound")
        return self._entries(label, m * n, bound=bound).reshape(m, n)

    def _draw_skew_matrices(self, label: str, n: Any, bound: int) -> Array:
        n, words = self._size(n, 0), f"every skew-symmetric integer matrix {label} of order {SIZE}"
        self._note(label, words + _bound_words(bound), n)
        upper = np.full((n, n), mpq(0), dtype=object)
        upper[np.triu_indices(n, 1)] = self._entries(label, n * (n - 1) // 2, bound=bound)
        return np.asarray(upper - upper.T)

    def _draw_semidefinite_matrices(self, label: str, n: Any, definite: bool) -> Array:
        n, kind = self._size(n), "definite" if definite else "semidefinite"
        self._note(label, f"every symmetric positive {kind} matrix {label} of order {SIZE}", n)
        S, places = np.empty((n, n), dtype=object), np.triu_indices(n)
        S[places] = S.T[places] = self._entries(label, len(places[0]))
        self._source.require((positive_definite if definite else semidefinite)(S))
        return S

    def _draw_monotone_matrices(self, label: str, n: Any) -> Array:
        n = self._size(n)
        self._note(label, f"every monotone matrix {label} of order {SIZE}", n)
        M = self._entries(label, n * n).reshape(n, n)
        self._source.require(semidefinite(M))
        return M

    def _draw_extend(self, label: str, base: Any, more: Mapping[str, Any]) -> dict[str, Any]:
        inputs = dict(self.draw(base, label))
        for name, given in more.items():
            if name in inputs:
                refuse(f"extend replaces the input {name!r}")
            if isinstance(given, SearchStrategy):
                inputs[name] = self.draw(given, name)
            else:
                inputs[name] = self._dependent(given(inputs), name)
        return inputs

    def _draw_st_fixed_dictionaries(self, label: str, mapping: Any, optional: Any) -> Any:
        if optional:
            refuse("some of its inputs are optional")
        return {name: self.draw(strategy, str(name)) for name, strategy in mapping.items()}

    def _draw_st_integers(self, label: str, min_value: Any, max_value: Any) -> Any:
        low, high = min_value, max_value
        if isinstance(low, int) and isinstance(high, int) and high - low < _ENUMERATED:
            self._note(label, f"every integer {label}{range_words(mpq(low), mpq(high))}")
            return self._source.choose(range(low, high + 1))
        value = self._between(label, low, high, (False, False), whole=True)
        return value.as_int() if isinstance(value, Symbol) else int(value)

    def _draw_st_fractions(
        self, label: str, min_value: Any, max_value: Any, max_denominator: int | None
    ) -> Any:
        if isinstance(min_value, float) or isinstance(max_value, float):
            refuse("an end of its domain is a float")
        value = self._between(label, min_value, max_value, (False, False))
        if max_denominator and not isinstance(value, Symbol):
            self._source.require(value.denominator <= max_denominator)
        return value

    def _draw_st_just(self, label: str, value: Any) -> Any:
        given = any(isinstance(v, Symbol) for v in np.ravel(np.asarray(value, dtype=object)))
        self._note(label, f"{label} as given" if given else f"{label} = {listed([value])}")
        return value

    def _draw_st_sampled_from(self, label: str, elements: Any) -> Any:
        self._note(label, f"every {label or 'instance'} among {listed(elements)}")
        return self._source.choose(list(elements))

    def _draw_st_booleans(self, label: str) -> Any:
        return self._draw_st_sampled_from(label, (False, True))

    def _draw_st_one_of(self, label: str, args: Any) -> Any:
        options = args if isinstance(args[0], SearchStrategy) else list(args[0])
        start, value = len(self.notes), self.draw(self._source.choose(options), label)
        if len(self.notes) > start + 1:  # the parts of one option do not mix with another's
            parts = self.notes[start:]
            del self.notes[start:]
            words = " with ".join(part.words.replace(SIZE, str(part.size)) for part in parts)
            self.notes.append(Note(label, f"({words})"))
        return value

    def _draw_st_tuples(self, label: str, args: Any) -> tuple[Any, ...]:
        return tuple(self.draw(part, f"{label}[{k}]") for k, part in enumerate(args))

    def _draw_st_lists(
        self, label: str, elements: Any, min_size: int, max_size: Any, unique_by: Any, unique: bool
    ) -> list[Any]:
        if unique or unique_by:
            refuse("the prover cannot describe the domain of lists without repeats")
        n = self._size((min_size, max_size), 0)
        self._note(label, f"every list {label} of length {SIZE}", n)
        return [self.draw(elements, f"{label}[i]") for _ in range(n)]

    def _draw_st_builds(self, label: str, target: Any, args: Any, kwargs: Any) -> Any:
        # Hypothesis invents the arguments that are left out; here the call fails without them.
        values = [self._ingredient(part, f"{label}_{k}") for k, part in enumerate(args)]
        named = {name: self._ingredient(part, f"{name}_0") for name, part in kwargs.items()}
        self._note(label, f"{label or 'inputs'} built from these")
        return target(*values, **named)

    def _draw_map(self, label: str, base: Any, function: Callable[[Any], Any]) -> Any:
        value = self._ingredient(base, f"{label}_0")
        self._note(label, f"{label or 'inputs'} as the strategy maps that")
        return function(value)

    def _draw_filter(self, label: str, base: Any, function: Callable[[Any], Any]) -> Any:
        value = self.draw(base, label)
        self._note(f"{label} filter", f"where {label or 'the instance'} passes the filter")
        self._source.require(bool(function(value)))
        return value

    def _draw_flatmap(self, label: str, base: Any, function: Callable[[Any], Any]) -> Any:
        return self._dependent(function(self._ingredient(base, f"{label}_0")), label)

    def _draw_composite(self, label: str, function: Callable[[Any], Any]) -> Any:
        drawn: list[Any] = []

        def draw(strategy: SearchStrategy[Any], **_: Any) -> Any:
            name = f"{label or 'draw'}_{len(drawn) + 1}"
            drawn.append(self._ingredient(strategy, name, dependent=bool(drawn)))
            return drawn[-1]

        value = function(draw)
        self._note(label, f"{label or 'inputs'} as the strategy makes them of these")
        return value


def _array(values: list[Any]) -> Array:
    return np.fromiter(values, dtype=object, count=len(values))


def _rational(value: Any) -> Any:
    return value.as_rational() if isinstance(value, Symbol) else exact_number(value, "an input")


def _bound_words(bound: int) -> str:
    return "" if isinstance(bound, UsualBound) else f" with entries up to {bound} in size"
