"""Factors of bases that fill in: SuperLU or LAPACK for floats, and lifting for rationals."""

from collections.abc import Sequence

import numpy as np

from exactipm.certificates.bases import Position
from exactipm.clock import Clock
from exactipm.errors import SingularError
from exactipm.linalg.exact import SquareSystem
from exactipm.linalg.ranks import profile_modulo_a_prime
from exactipm.locks import cached_property
from exactipm.pivoting.forms import ExactForm, FloatForm, Sparse, nonzeros
from exactipm.problems import Matrix, Problem
from exactipm.rationals import ZERO, Rational, scattered


def independent(form: ExactForm, wanted: Sequence[int], clock: Clock) -> list[int]:
    """A basis of as many wanted items as can be, and rows' activities."""
    n, slack = form.n, set(wanted)
    tight, variables = (
        [i for i in range(form.m) if n + i not in slack],
        [j for j in wanted if j < n],
    )
    rows, columns = profile_modulo_a_prime(form.problem.A.select(tight, variables), 0, clock)
    others = set(range(form.m)).difference(tight[i] for i in rows)
    return [variables[j] for j in columns] + [n + i for i in sorted(others)]


class FloatFactor:
    effort, size = 1, 0

    def __init__(self, form: ExactForm, basic: Sequence[int], _: Clock) -> None:
        from scipy.sparse import csc_array

        from exactipm.linalg.sparse_lu import sparse_lu

        self.basic, columns = list(basic), [form.columns[j] for j in basic]
        rows, values = zip(*(entry for column in columns for entry in column))
        starts = np.cumsum([0, *map(len, columns)])
        factor = sparse_lu(csc_array((values, rows, starts), (form.m, form.m)))
        if factor is None:
            raise SingularError
        self._factor, self.most_updates = factor, 20 + form.m // 50

    def solve(self, side: Sparse, transposed: str = "N") -> Sparse:
        values = np.zeros(len(self.basic))
        values[list(side)] = list(side.values())
        values = self._factor.solve(values, transposed)
        places = np.flatnonzero(~(abs(values) <= FloatForm.noise))
        return dict(zip(places.tolist(), values[places].tolist()))

    def solve_transposed(self, side: Sparse) -> Sparse:
        return self.solve(side, "T")


class ExactFactor:
    most_updates = 4  # each costs a gcd for every row, in every later solve

    def __init__(self, form: ExactForm, basic: Sequence[int], clock: Clock) -> None:
        self.basic, self._form, self._clock = list(basic), form, clock
        self._transpose = Matrix.from_rows((dict(form.columns[j]) for j in basic), form.m)
        self._system = SquareSystem(self._transpose.T, clock)
        self.effort, self.size = self._system.effort, self._transpose.nonzeros

    @cached_property
    def _transposed(self) -> SquareSystem:
        return SquareSystem(self._transpose, self._clock)

    def solve(self, side: Sparse) -> Sparse:
        return nonzeros(self._system.solve(self._form.dense(side)))

    def solve_transposed(self, side: Sparse) -> Sparse:
        return nonzeros(self._transposed.solve(self._form.dense(side)))


def basic_solution(
    problem: Problem, positions: Sequence[Position], clock: Clock
) -> tuple[list[Rational], list[Rational]]:
    """A basis's x, and its y for the minimisation, at a part of a tableau's cost."""
    (m, n), z = problem.A.shape, ExactForm(problem).at(positions)
    loose = [j for j in range(n) if positions[j] == Position.BASIC]
    tight = [i for i in range(m) if positions[n + i] != Position.BASIC]
    x = scattered([ZERO] * len(loose), loose, z[:n])
    used, system = (
        problem.A.times(x) if any(x) else [ZERO] * m,
        SquareSystem(problem.A.select(tight, loose), clock),
    )
    x = scattered(system.solve([z[n + i] - used[i] for i in tight]), loose, x)
    y = SquareSystem(system.A.T, clock).solve([problem.sign * problem.c[j] for j in loose])
    return x, scattered(y, tight, [ZERO] * m)
