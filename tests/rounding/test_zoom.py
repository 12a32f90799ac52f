from fractions import Fraction

import exactipm as ex
from exactipm.clock import Clock
from exactipm.solver.pipeline import solve_program


def test_tiny_coordinates_are_found_without_leaving_float64():
    tiny, reports = Fraction(1, 10**40), []
    A = [[1, 1, 0, 0], [1, 1, 1, -1], [1, -1, 0, 0]]
    problem = ex.linprog_problem([0, 0, 1, 1], A_eq=A, b_eq=[1, 1 + tiny, 0])
    assert solve_program(problem, Clock(progress=reports.append)).x[2] == tiny
    assert not any("mpfr" in report for report in reports)
