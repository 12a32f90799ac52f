"""The measurements that are made inside one Python process, after its imports."""

import time
from pathlib import Path

import families

import exactipm as ex

_GENERATED = {
    "hilbert-80": lambda: families.hilbert(80),
    "klee-minty-40": lambda: families.klee_minty(40),
    "dense-300x600": lambda: families.dense(300, 600),
    "flow-10000": lambda: families.min_cost_flow(10_000),
    "flow-100000": lambda: families.min_cost_flow(100_000),
}


def write_families(folder: Path) -> None:
    for name, make in _GENERATED.items():
        ex.write(make(), folder / f"{name}.mps")


def warm_seconds(models: list[Path], cap: float) -> list[float]:
    """Reading, solving and verifying each model, once the lazy imports have been made."""
    ex.solve(families.min_cost_flow(1000))
    ex.solve(families.hilbert(70))
    seconds = []
    for model in models:
        start = time.perf_counter()
        try:
            ex.solve(model, time_limit=cap)
            seconds.append(time.perf_counter() - start)
        except ex.ExactipmError:
            seconds.append(cap)
    return seconds


def against_sympy(m: int, n: int, count: int) -> tuple[float, float, int]:
    """Our mean seconds on dense LPs, SymPy's, and the number on which the two values agree."""
    from sympy import Matrix
    from sympy.solvers.simplex import linprog

    ex.linprog(*families.dense_arrays(m, n, seed=count))
    ours = theirs = agreed = 0
    for seed in range(count):
        c, A, b = families.dense_arrays(m, n, seed)
        matrices = Matrix([c]), Matrix(A), Matrix(b)
        start = time.perf_counter()
        objective = ex.linprog(c, A, b).objective
        middle = time.perf_counter()
        value, _ = linprog(*matrices)
        ours, theirs = ours + middle - start, theirs + time.perf_counter() - middle
        agreed += value == objective
    return ours / count, theirs / count, agreed
