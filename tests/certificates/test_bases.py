import pytest
from gmpy2 import mpq

import exactipm as ex
from exactipm.certificates.claims import Optimal
from exactipm.solver.result import Result


def checked(positions, x, y, c=(0, 0), A=((1, 1),), bounds=(0, None), side=1):
    problem = ex.linprog_problem(c, A_eq=A, b_eq=[side] * len(A), bounds=bounds)
    x, y = tuple(map(mpq, x)), tuple(map(mpq, y))
    return Result(Optimal(problem, problem.objective_at(x), x, y), None, positions.split())


def test_true_bases():
    assert checked("basic lower upper", [1, 0], ["1/2"], c=("1/2", 1)).basis.rows == {
        "eq0": "upper"
    }
    assert checked("upper basic lower", ["2/3", "1/3"], [0], bounds=(0, "2/3")).basis
    assert checked("zero basic lower", [0, 1], [0], bounds=(None, None)).basis
    assert checked("upper lower basic", [1, 0], [0], bounds=(0, 1)).basis


@pytest.mark.parametrize(
    ("positions", "x", "y", "data", "fault"),
    [
        ("lower lower lower", [0, 0], [0], {"side": 0}, "one member"),
        ("basic lower lower lower", [1, 0], [0], {}, "one member"),
        ("basic lower lower", [0, 0], [0], {"side": 0, "c": (1, 1)}, "has a multiplier"),
        ("lower lower basic", [0, 0], [1], {"side": 0, "c": (1, 1)}, "has a multiplier"),
        ("basic lower lower", ["1/2", "1/2"], [0], {}, "not where"),
        ("basic upper lower", [1, 0], [0], {}, "not where"),
        ("basic zero lower", [1, 0], [0], {}, "not where"),
        ("basic zero lower", [1, 0], [0], {"bounds": (None, 5)}, "not where"),
        ("basic zero lower", [0, 1], [0], {"bounds": (None, None)}, "not where"),
        ("basic basic lower lower", [1, 0], [0, 0], {"A": [[1, 1], [1, 1]]}, "direction free"),
        ("basic lower lower basic", [0, 0], [0, 0], {"A": [[0, 1], [1, 1]], "side": 0}, "free"),
    ],
)
def test_forged_bases(positions, x, y, data, fault):
    with pytest.raises(ex.CertificateError, match=f"basis: .*{fault}"):
        checked(positions, x, y, **data)
