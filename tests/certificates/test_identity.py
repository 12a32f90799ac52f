from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactipm.certificates.identity import check_same_problem
from exactipm.errors import CertificateError
from exactipm.formats import read

MODEL = """min 1 + x + 2 y + [ x ^ 2 ] / 2
st
 a: x + 3 y >= 1
 b: x <= 4
bounds
 y <= 5
end
"""
SHUFFLED = "min 2 y + x + 1 + [x*x]/2\nst\nb: 0 y + x <= 4\na: 3 y + x >= 1\nbounds\ny <= 5\nend"


@pytest.fixture
def lp(tmp_path):
    def lp(text):
        (tmp_path / "a.lp").write_text(text)
        return read(tmp_path / "a.lp")

    return lp


def test_order_does_not_count(lp):
    assert lp(MODEL) != lp(SHUFFLED)
    assert check_same_problem(lp(MODEL), lp(SHUFFLED)) is None


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("min", "max", "the sense"),
        ("y", "z", "variable 'y'"),
        ("b:", "c:", "row 'b'"),
        ("1 + x", "x", "constant"),
        ("2 y", "2 y + 1e-60 y", "the cost of 'y'"),
        ("y <= 5", "y <= inf", "the upper bound of 'y'"),
        ("y <= 5", "-inf <= y <= 5", "the lower bound of 'y'"),
        (">= 1", ">= 0", "the lower side of row 'a'"),
        (">= 1", "= 1", "the upper side of row 'a'"),
        ("x <= 4", "x + y <= 4", "in row 'b' of 'y'"),
        (" + [ x ^ 2 ] / 2", "", "the quadratic entry of 'x' and 'x'"),
    ],
)
def test_each_difference_is_named_from_either_side(lp, old, new, message):
    pair = lp(SHUFFLED), lp(MODEL.replace(old, new))
    for first, second in (pair, pair[::-1]):
        with pytest.raises(CertificateError, match=f"same problem: .*{message}"):
            check_same_problem(first, second)


def test_lcps(root, lp):
    lcp = read(root / "tests/stored/v1/model-lcp.json")
    others = {
        "the weight of 'x0' is 2 in the certificate, but 0 in the model": replace(lcp, w=None),
        "q in row 's0'": replace(lcp, q=(mpq(1),)),
        "entry of M": replace(lcp, M=-lcp.M),
        "the kind": lp(MODEL),
    }
    for message, other in others.items():
        with pytest.raises(CertificateError, match=message):
            check_same_problem(lcp, other)
