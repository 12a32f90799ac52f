"""Models of every kind as JSON documents."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Literal

from exactipm.errors import InputError
from exactipm.formats.draft import MAXIMIZE, MINIMIZE, RELAXATION
from exactipm.formats.infinity import INFINITY_WORDS
from exactipm.formats.json_shapes import (
    SDP_CERTIFICATE,
    VERSION,
    as_list,
    as_object,
    as_text,
    require_format,
    with_keys,
    wrong,
)
from exactipm.formats.json_values import Values, as_index
from exactipm.formats.number_table import Numbers
from exactipm.limits import Limits
from exactipm.problems import (
    LCP,
    GravityProblem,
    KarmarkarProblem,
    Matrix,
    Model,
    Problem,
    SelfDualProblem,
)
from exactipm.problems.arrays import exact_bound
from exactipm.problems.builders import linprog_problem, qp_problem
from exactipm.problems.floats import StandIn
from exactipm.problems.program import Bounds
from exactipm.problems.validation import (
    CONIC_KIND,
    is_algebraic,
    numbered,
    require_distinct,
    require_length,
)
from exactipm.rationals import ZERO, Rational, Vector

FORMAT = "exactipm-model"

_COMMON = ("format", "version", "name", "comment", "x0")
_SPECIAL: dict[str, tuple[Callable[..., Model], tuple[str, ...], tuple[str, ...]]] = {
    "self-dual": (SelfDualProblem, ("M", "q"), ()),
    "lcp": (LCP, ("M", "q"), ("w",)),
    "gravity": (GravityProblem, ("P",), ()),
    "karmarkar": (KarmarkarProblem, ("A", "c"), ()),
}
_PROGRAM = ("sense", "variables", "rows", "constant")
_CONIC = ("sense", "variables", "constant", "c", "blocks", "A", "offset")
_OWN = ("c", "Q", "A", "row_lower", "row_upper", "b", "relations", "lower", "upper")
_SCIPY = ("c", "Q", "A_ub", "b_ub", "A_eq", "b_eq", "bounds")
_QPSOLVERS = ("P", "q", "G", "h", "A", "b", "lb", "ub")
_STYLES: dict[tuple[str, ...], str] = {_OWN: "native", _SCIPY: "SciPy", _QPSOLVERS: "qpsolvers"}


def model_from_json(
    document: Any, limits: Limits, numbers: Numbers | None = None, stand_in: StandIn | None = None
) -> tuple[Model, list[str]]:
    """The model, and the warnings about how it was read."""
    members = as_object(document, "a model")
    if members.get("format") in ("exactipm-certificate", SDP_CERTIFICATE):
        raise InputError("this is a certificate, not a model")
    require_format(members, FORMAT)
    kinds = ("lp", "qp", *_SPECIAL, CONIC_KIND)
    if "kind" not in members:
        raise InputError(f"the model lacks the key 'kind', one of {', '.join(kinds)}")
    kind = as_text(members["kind"], "kind").strip().lower()
    if kind not in kinds:
        raise wrong("kind", f"one of {', '.join(kinds)}", members["kind"])
    reader = _Reader(members, Values(limits, _listed(members), numbers, stand_in))
    build = reader.special if kind in _SPECIAL else reader.program
    return reader.conic() if kind == CONIC_KIND else build(kind), reader.warnings


def _require_one_style(members: Mapping[str, Any], style: tuple[str, ...]) -> None:
    """The styles differ in their default bounds, so a mixture has no one meaning."""
    for other, name in _STYLES.items():
        for key in members:
            if key in other and key not in style:
                raise InputError(
                    f"the key {key!r} belongs to the {name} style ({', '.join(other)}), but other "
                    f"keys to the {_STYLES[style]} style ({', '.join(style)}); keep to one"
                )


def _listed(members: Mapping[str, Any]) -> int:
    """The items in a model's lists and matrices; none if it has neither names nor entries."""
    counts = {}
    for key, value in members.items():
        items = value.get("entries", value.get("data")) if isinstance(value, Mapping) else value
        counts[key] = len(items) if isinstance(items, list) else 0
    filled = (
        count
        for key, count in counts.items()
        if key in ("variables", "blocks") or key[:1].isupper()
    )
    return sum(counts.values()) if any(filled) else 0


class _Reader:
    def __init__(self, members: Mapping[str, Any], values: Values) -> None:
        self.members = members
        self.given = {key: value for key, value in members.items() if value is not None}
        self.values = values
        self.places: dict[str, int] | None = None
        self.warnings: list[str] = []

    def _names(self, key: str) -> tuple[str, ...]:
        items = as_list(self.given[key], key)
        names = tuple(as_text(item, f"{key}[{k}]") for k, item in enumerate(items))
        require_distinct(key[:-1], names)
        return names

    def _vector(self, key: str) -> Vector | None:
        if key not in self.given:
            return None
        if self.places is not None and key != "b" and isinstance(self.given[key], Mapping):
            return self.values.named_vector(self.given[key], key, self.places)
        return self.values.vector(self.given[key], key)

    def _matrix(self, key: str) -> Matrix | None:
        return self.values.matrix(self.given[key], key, self.places) if key in self.given else None

    def _block(self, key: str, sides: str) -> tuple[Any, Any]:
        A: Any = [] if self.given.get(key) == [] else self._matrix(key)
        return A, self._loose(sides, A.height if isinstance(A, Matrix) else 0)

    def _inequalities(self, key: str, sides: str) -> tuple[Any, Any]:
        A, items = self._block(key, sides)
        if isinstance(items, list) and None in items:
            self.warnings.append(
                f'{sides}[{items.index(None)}] is null, so its row is dropped; write "inf" if that '
                "is meant"
            )
            items = ["inf" if item is None else item for item in items]
        return A, items

    def _bound(self, value: Any, where: str) -> Any:
        """Numbers made exact; null and the words for infinity are left for `exact_bound`."""
        if isinstance(value, list):
            return [self._bound(item, f"{where}[{k}]") for k, item in enumerate(value)]
        if value is None or str(value).strip().lstrip("+-").lower() in INFINITY_WORDS:
            return value
        return self.values.number(value, where)

    def _loose(self, key: str, count: int) -> Any:
        """Bounds or sides for `count` places, of which one may stand for all."""
        items = self._bound(self.given.get(key), key)
        if not isinstance(items, list) or len(items) < count:
            self.values.count_copies(items, count)
        return items

    def _bounds(self, key: str, side: int, count: int, default: Rational | None = None) -> Bounds:
        if key == "lower" and self.members.get(key, ZERO) is None:
            raise InputError('lower must not be null: write "-inf" for free variables, or 0')
        items = self._loose(key, count) if key in self.given else default
        if not isinstance(items, list):
            return (exact_bound(items, side, key),) * count
        require_length(count, **{key: items})
        return tuple(exact_bound(item, side, f"{key}[{k}]") for k, item in enumerate(items))

    def _common(self) -> dict[str, Any]:
        return {"name": as_text(self.given.get("name", ""), "name"), "x0": self._vector("x0")}

    def special(self, kind: str) -> Model:
        build, required, optional = _SPECIAL[kind]
        with_keys(self.members, f"the {kind} model", required, ("kind", *optional, *_COMMON))
        for key in set(required) - self.given.keys():
            raise wrong(key, "a list", None)
        keys = required + optional
        parts = {key: self._matrix(key) if key.isupper() else self._vector(key) for key in keys}
        if self.given.get("A") == []:
            parts["A"] = Matrix.zeros(0, len(self.values.vector(self.given["c"], "c")))
        return build(**parts | self._common())

    def conic(self) -> Any:
        from exactipm.problems.conic import SDP

        optional = "kind", "sense", "constant", *(key for key in _COMMON if key != "x0")
        with_keys(self.members, "the sdp model", [k for k in _CONIC if k not in optional], optional)
        for key in sorted(self.members.keys() - self.given.keys() - set(optional)):
            raise wrong(key, "a list", None)
        blocks: list[Any] = []
        for k, item in enumerate(as_list(self.given["blocks"], "blocks")):
            own = with_keys(item, where := f"blocks[{k}]", ("name", "cone", "size"))
            name, cone = (as_text(own[key], f"{where}.{key}") for key in ("name", "cone"))
            blocks.append((name, cone, as_index(own["size"], where)))
        variables = self._names("variables")
        self.places = {name: j for j, name in enumerate(variables)}
        return SDP(
            variables=variables,
            blocks=tuple(blocks),
            c=self._vector("c") or (),
            A=self.values.matrix(self.given["A"], "A", self.places),
            offset=self.values.vector(self.given["offset"], "offset"),
            constant=self.values.number(self.given.get("constant", "0"), "constant"),
            sense=self._sense(),
            name=self._common()["name"],
            relaxed=self.given.get("comment") == RELAXATION,
        )

    def program(self, kind: str) -> Problem:
        style = max(_STYLES, key=lambda keys: len(self.members.keys() & keys))
        _require_one_style(self.members, style)
        with_keys(self.members, f"the {kind} model", (), ("kind", *style, *_PROGRAM, *_COMMON))
        stated = [key for key in ("variables", "rows") if key in self.given]
        names: dict[str, Any] = {key: self._names(key) for key in stated}
        if "variables" in names:
            self.places = {name: j for j, name in enumerate(names["variables"])}
        Q = self._matrix("P" if style is _QPSOLVERS else "Q")
        if kind == "lp" and Q is not None and Q.nonzeros:
            raise InputError("the model has a quadratic term, so its kind must be 'qp'")
        problem = self._linear_part(style, Q)
        for key in stated:
            require_length(len(getattr(problem, key)), **{key: names[key]})
        constant = self.values.number(self.given.get("constant", "0"), "constant")
        more = names | self._common()
        more["relaxed"] = self.given.get("comment") == RELAXATION
        return replace(problem, Q=Q, sense=self._sense(), constant=constant, **more)

    def _sense(self) -> Literal["min", "max"]:
        sense = as_text(self.given.get("sense", "min"), "sense").strip().upper()
        if sense not in MINIMIZE + MAXIMIZE:
            raise wrong("sense", "'min' or 'max'", self.given["sense"])
        return "max" if sense in MAXIMIZE else "min"

    def _linear_part(self, style: tuple[str, ...], Q: Matrix | None) -> Problem:
        key = "q" if style is _QPSOLVERS else "c"
        c = self._vector(key)
        if c is None and Q is None:
            raise InputError(f"the model lacks the key {key!r}, its costs")
        c = (ZERO,) * Q.width if c is None and Q is not None else c or ()
        n, loose = len(c), self._loose
        if style is _SCIPY:
            blocks = *self._inequalities("A_ub", "b_ub"), *self._block("A_eq", "b_eq")
            return linprog_problem(c, *blocks, loose("bounds", n))
        if style is _QPSOLVERS:
            blocks = *self._inequalities("G", "h"), *self._block("A", "b")
            return qp_problem(Matrix.zeros(n, n), c, *blocks, loose("lb", n), loose("ub", n))
        A = self._matrix("A") if self.given.get("A") != [] else None
        A = A or Matrix.zeros(0, len(c))
        row_lower, row_upper = self._sides(A.height)
        return Problem(
            variables=numbered("x", len(c)),
            rows=numbered("r", A.height),
            c=c,
            A=A,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=self._bounds("lower", -1, len(c), ZERO),
            upper=self._bounds("upper", 1, len(c)),
        )

    def _sides(self, height: int) -> tuple[Bounds, Bounds]:
        b, ranged = self._vector("b"), self.given.keys() & {"row_lower", "row_upper"}
        if (b is None and ("relations" in self.given or (height and not ranged))) or (b and ranged):
            raise InputError("A needs either b and relations, or row_lower and row_upper")
        if not b and (b is None or ranged):
            return self._bounds("row_lower", -1, height), self._bounds("row_upper", 1, height)
        if b and "relations" not in self.given:
            self.warnings.append(
                """the rows are read as Ax = b; add "relations": "=", "<=" or ">=" to say which"""
            )
        relations = self.given.get("relations", "=")
        relations = relations if isinstance(relations, list) else [relations] * height
        require_length(height, b=b, relations=relations)
        for k, relation in enumerate(relations):
            if relation not in ("<=", ">=", "=", "=="):
                raise wrong(f"relations[{k}]", "'<=', '>=' or '='", relation)
        return (
            tuple(None if relation == "<=" else side for relation, side in zip(relations, b)),
            tuple(None if relation == ">=" else side for relation, side in zip(relations, b)),
        )


def model_to_json(model: Any) -> dict[str, Any]:
    kind = "lp" if is_algebraic(model) else model.kind
    if kind == CONIC_KIND:
        keys: tuple[str, ...] = _CONIC
    elif kind not in _SPECIAL:
        keys = (*_PROGRAM, *(key for key in _OWN if hasattr(model, key)))
    else:
        _, required, optional = _SPECIAL[kind]
        keys = required + optional
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "kind": kind}
    if getattr(model, "relaxed", False):
        document["comment"] = RELAXATION
    for key in ("name", *keys, "x0"):
        value = getattr(model, key, None)
        if key == "blocks":
            document[key] = [{"name": a, "cone": str(b), "size": c} for a, b, c in value or ()]
        elif isinstance(value, Matrix):
            entries = [[i, j, str(v)] for i, row in enumerate(value.rows()) for j, v in row.items()]
            document[key] = {"shape": list(value.shape), "entries": entries}
        elif isinstance(value, tuple):
            document[key] = [None if item is None else str(item) for item in value]
        elif value is not None and value != "":
            document[key] = str(value)
    return document
