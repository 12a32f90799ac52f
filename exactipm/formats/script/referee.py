"""Checks a verdict in exact arithmetic. Read the logic, and see that MODEL is the problem that
you mean; PROOF need not be trusted. A vector maps variables to fractions, and is 0 elsewhere."""

import sys
from collections import defaultdict
from fractions import Fraction
from typing import Any

SIGN = {"min": 1, "max": -1}  # times which the objective is minimised
SIGNS = {">=": [1], "<=": [-1], "=": [1, -1]}  # times which a row reads ">="


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit("REJECTED: " + fault)


def exact(vector: Any) -> Any:
    return defaultdict(Fraction, {j: Fraction(value) for j, value in vector.items()})


def dot(u: Any, v: Any) -> Any:
    return sum((u[j] * v[j] for j in u if j in v), Fraction(0))


def feasible(model: Any, x: Any) -> Any:
    for name, a, relation, b in model["rows"].values():
        excess = dot(exact(a), x) - Fraction(b)
        require(all(s * excess >= 0 for s in SIGNS[relation]), f"the point breaks {name!a}")
    return x


def added(model: Any, weights: Any) -> Any:
    left, right = exact({}), Fraction(0)  # every feasible z has left'z >= right
    for number, weight in exact(weights).items():
        name, a, relation, b = model["rows"][number]
        require(any(s * weight >= 0 for s in SIGNS[relation]), f"{name!a} has the wrong sign")
        left.update({j: left[j] + weight * Fraction(a[j]) for j in a})
        right += weight * Fraction(b)
    return left, right


def infeasible(model: Any, proof: Any) -> str:
    left, right = added(model, proof["weights"])
    require(not any(left.values()), "the variables do not cancel")
    require(right > 0, "the sum is no contradiction")
    return "the model is infeasible"


def optimal(model: Any, proof: Any, Qx: Any = ()) -> str:
    """Qx is the gradient of the quadratic terms, if they are shown convex; an LP has none."""
    x, c, Qx = feasible(model, exact(proof["point"])), exact(model["linear"]), exact(dict(Qx))
    require(bool(Qx) or not model["quadratic"], "the objective is not linear")
    value = Fraction(model["constant"]) + dot(c, x) + dot(Qx, x) / 2
    require(value == Fraction(proof["optimum"]), "the point does not attain the optimum")
    (left, right), sign = added(model, proof["weights"]), SIGN[model["sense"]]
    gradient = all(left[j] == sign * (c[j] + Qx[j]) for j in {*left, *c, *Qx})
    require(gradient, "the rows do not add up to the objective's gradient")
    require(right == dot(left, x), "the rows add up to a weaker bound")
    return f"the {model['sense']}imum is {proof['optimum']}"


def hessian(model: Any) -> Any:
    Q: Any = defaultdict(lambda: exact({}))  # the quadratic terms are z'Qz/2
    for i, j, q in model["quadratic"]:
        Q[i][j] += Fraction(q)
        Q[j][i] += Fraction(q)
    return Q


def convex_and_optimal(model: Any, proof: Any) -> str:
    Q, x, sign = hessian(model), exact(proof["point"]), SIGN[model["sense"]]
    Qx = {i: dot(Q[i], x) for i in Q}
    for pivot, weight, v in ((p, Fraction(w), exact(v)) for p, w, v in proof["convexity"]):
        if pivot is None:  # take a square away: if the rest is convex, so is the whole
            require(weight >= 0, "a square has a negative weight")
            for i, factor in [(i, sign * weight * v[i]) for i in v]:
                Q[i].update({j: Q[i][j] - factor * v[j] for j in v})
        else:  # a step along a null vector keeps z'Qz, and can make z[pivot] zero
            require(v[pivot] != 0, "a null vector is zero at its pivot")
            require(not any(dot(v, row) for row in Q.values()), "a vector is not null")
            for j in list(Q[pivot]):
                Q[pivot][j] = Q[j][pivot] = Fraction(0)
    scale = defaultdict(lambda: Fraction(1), exact(proof["scale"]))
    require(all(s > 0 for s in scale.values()), "a scale is not positive")
    for i, row in Q.items():  # a dominant diagonal leaves no negative eigenvalue (Gershgorin)
        others = sum(abs(row[j]) * scale[j] for j in row if j != i)
        require(sign * row[i] * scale[i] >= others, "convexity is not shown")
    return optimal(model, proof, Qx)


def unbounded(model: Any, proof: Any) -> str:
    feasible(model, exact(proof["point"]))
    d = exact(proof["direction"])  # point + t d stays feasible, and the objective gains t c'd
    for name, a, relation, _ in model["rows"].values():
        require(all(s * dot(exact(a), d) >= 0 for s in SIGNS[relation]), f"the ray meets {name!a}")
    require(not any(dot(row, d) for row in hessian(model).values()), "the objective curves")
    require(SIGN[model["sense"]] * dot(exact(model["linear"]), d) < 0, "the ray gains nothing")
    return "the model is unbounded"


def not_convex(model: Any, proof: Any) -> str:
    d, sign = exact(proof["direction"]), SIGN[model["sense"]]
    curvature = dot(d, {i: dot(row, d) for i, row in hessian(model).items()})
    require(sign * curvature < 0, "the objective does not curve the wrong way")
    return f"the objective is not {'convex' if sign > 0 else 'concave'}"
