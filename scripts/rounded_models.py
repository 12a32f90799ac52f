"""Seeded float models, with and without a dependence, and whether each gets the warning it should.

python scripts/rounded_models.py [COUNT [FIRST SEED]]
"""

import sys
import warnings
from collections import Counter

import numpy as np
import scipy.optimize

import exactipm as ex

NEAR = 1e-6


def dense(rng, dtype=float):
    m, n = rng.integers(2, 9), rng.integers(12, 30)
    A = rng.normal(size=(m, n)).astype(dtype)
    x = rng.random(n).astype(dtype)
    return {"c": rng.normal(size=n).astype(dtype), "A_eq": A, "b_eq": A @ x, "bounds": (0, 1)}


def scaled(rng, digits=5):
    model = dense(rng)
    rows, columns = (10.0 ** rng.uniform(-digits, digits, k) for k in model["A_eq"].shape)
    return {
        "c": model["c"] * columns,
        "A_eq": model["A_eq"] * rows[:, None] * columns,
        "b_eq": model["b_eq"] * rows,
        "bounds": [(0, 1 / size) for size in columns],
    }


def homogeneous(rng):
    model = dense(rng)
    x = rng.random(len(model["c"]))
    A = model["A_eq"] - np.outer(model["A_eq"] @ x, x) / (x @ x)
    return model | {"A_eq": A, "b_eq": np.zeros(len(A)), "bounds": (0, 1000)}


def penalised(rng):
    """Each equation may be broken, at a price that is never worth paying."""
    model = dense(rng)
    (m, n), price = model["A_eq"].shape, 10.0 ** rng.integers(6, 12)
    return {
        "c": np.append(model["c"], [price] * m),
        "A_eq": np.hstack([model["A_eq"], np.eye(m)]),
        "b_eq": model["b_eq"],
        "bounds": [(0, 1)] * n + [(0, None)] * m,
    }


def quadratic(rng):
    model = dense(rng)
    J = rng.integers(-3, 4, (3, len(model["c"])))
    return model | {"P": J.T @ J}


def single_precision(rng):
    return dense(rng, np.float32)


def exact_fit(rng):
    """Least absolute residuals of a polynomial through its own values: the optimum is rounding."""
    k, m = rng.integers(2, 6), rng.integers(8, 16)
    V = np.vander(rng.uniform(0, 10.0 ** rng.integers(0, 4), m), k)
    one, none = np.eye(m), np.zeros((m, m))
    return {
        "c": [0] * (k + m) + [1] * m,
        "A_eq": np.hstack([V, -one, none]),
        "b_eq": V @ (rng.normal(size=k) / V.max(axis=0)),
        "A_ub": np.hstack([np.zeros((2 * m, k)), np.block([[one, -one], [-one, -one]])]),
        "b_ub": np.zeros(2 * m),
        "bounds": (None, None),
    }


def repeated(rng):
    """A row and its double: exactly redundant."""
    model = dense(rng)
    A, b = model["A_eq"].round(3), model["b_eq"].round(3)
    return model | {"A_eq": np.vstack([A, 2 * A[0]]), "b_eq": np.append(b, 2 * b[0])}


def inequalities(rng):
    """Optimal, infeasible or unbounded, as it falls."""
    m, n = rng.integers(3, 30), rng.integers(3, 12)
    A = rng.normal(size=(m, n)) * 10.0 ** rng.uniform(-4, 4, (m, 1))
    return {"c": rng.normal(size=n), "A_ub": A, "b_ub": abs(A).mean(axis=1) * rng.normal(1, 1, m)}


def regression(rng):
    """Least absolute deviations."""
    m, k = rng.integers(10, 20), rng.integers(2, 5)
    X, y = rng.normal(size=(m, k)), rng.normal(size=m)
    return {
        "c": [0] * k + [1] * m,
        "A_ub": np.block([[X, -np.eye(m)], [-X, -np.eye(m)]]),
        "b_ub": np.append(y, -y),
        "bounds": [(None, None)] * (k + m),
    }


def with_combination(family):
    def pair(rng):
        meant = family(rng)
        A, b = meant["A_eq"], meant["b_eq"]
        weights = (rng.random(len(A)) / abs(A).max(axis=1)).astype(A.dtype)
        rows = {"A_eq": np.vstack([A, weights @ A]), "b_eq": np.append(b, weights @ b)}
        return meant | rows, meant

    pair.__name__ = f"{family.__name__} with a combination"
    return pair


def without_last_equation(model):
    return model, model | {"A_eq": model["A_eq"][:-1], "b_eq": model["b_eq"][:-1]}


def markov_decisions(rng):
    """The balance equations of the long-run frequencies add up to zero. Moves may be rare."""
    states, actions = rng.integers(3, 9), rng.integers(1, 4)
    stay = np.tile(np.eye(states), actions)
    P = stay + rng.random(stay.shape) * 10.0 ** -rng.integers(0, 7)
    A = np.vstack([np.ones(states * actions), P / P.sum(axis=0) - stay])
    return without_last_equation(
        {"c": rng.normal(size=states * actions), "A_eq": A, "b_eq": [1] + [0] * states}
    )


def transport(rng):
    """Both marginals are probabilities."""
    m, n = rng.integers(2, 7, 2)
    A = np.vstack([np.kron(np.eye(m), np.ones(n)), np.kron(np.ones(m), np.eye(n))])
    sides = [(p := rng.random(k)) / p.sum() for k in (m, n)]
    return without_last_equation({"c": rng.random(m * n), "A_eq": A, "b_eq": np.hstack(sides)})


def second_objective(rng):
    """The first is held at another solver's optimum."""
    model = dense(rng)
    first, second = model["c"].round(2), rng.normal(size=len(model["c"]))
    best = scipy.optimize.linprog(**model | {"c": first}).fun
    model |= {"c": second, "A_ub": [first]}
    return model | {"b_ub": [best]}, model | {"b_ub": [best + 1e-11]}


def printed(rng):
    """A dependent row from a table with twelve digits."""
    model, meant = with_combination(dense)(rng)
    cut = np.vectorize(lambda value: float(f"{value:.12g}"))
    return model | {"A_eq": cut(model["A_eq"])}, meant


def collinear(rng):
    """A feature of a regression is a combination of the others."""
    meant = regression(rng)
    features = meant["A_ub"][:, : meant["c"].count(0)]
    half = features[: len(features) // 2] @ rng.random(features.shape[1])
    A = np.column_stack([meant["A_ub"], np.append(half, -half)])
    return meant | {"c": [*meant["c"], 0], "A_ub": A, "bounds": (None, None)}, meant


_COMBINED = [dense, scaled, homogeneous, penalised, quadratic]
WELL_POSED = [*_COMBINED, single_precision, exact_fit, repeated, inequalities, regression]
DEPENDENT = [
    *map(with_combination, _COMBINED),
    *(markov_decisions, transport, second_objective, printed, collinear),
]


def solved(model, **options):
    """The result, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if "P" in model:
            P, q, A, b = (model[key] for key in ("P", "c", "A_eq", "b_eq"))
            result = ex.solve_qp(P, q, A=A, b=b, lb=0, ub=1, **options)
        else:
            result = ex.linprog(**model, **options)
    return result, [str(w.message) for w in caught if w.category is ex.ModelWarning]


def is_near(result, meant):
    if result.status != meant.status or meant.objective is None:
        return result.status == meant.status
    return abs(result.objective - meant.objective) <= NEAR * max(1, abs(meant.objective))


def judge_dependent(family, seed):
    model, meant = family(np.random.default_rng(seed))
    (result, said), (right, _) = solved(model), solved(meant)
    if not said:
        return "near" if is_near(result, right) else "SILENT AND FAR"
    if "repair=True" in said[0]:
        mended, _ = solved(model, repair=True)
    elif "Bound each" in said[0]:
        mended, _ = solved(model | {"bounds": (-1000, 1000)})
    else:
        mended, _ = solved(meant)
    return "warned" if is_near(mended, right) else "REMEDY FAILS"


def judge_well_posed(family, seed):
    return "FALSE ALARM" if solved(family(np.random.default_rng(seed)))[1] else "silent"


def main(count=200, first=0):
    faults = 0
    for families, judge in ((DEPENDENT, judge_dependent), (WELL_POSED, judge_well_posed)):
        for k, family in enumerate(families):
            seeds = range(first + k, first + count, len(families))
            tally = Counter(judge(family, seed) for seed in seeds)
            faults += sum(number for outcome, number in tally.items() if outcome.isupper())
            print(f"{family.__name__:32}", ", ".join(f"{n} {o}" for o, n in tally.items()))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
