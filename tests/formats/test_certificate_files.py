from dataclasses import replace

import pytest
from gmpy2 import mpq

from exactipm.certificates.checker import check
from exactipm.errors import CertificateError, InputError
from exactipm.formats import read_certificate, write_certificate


def test_numbers_of_100000_digits_come_back(stored, tmp_path):
    claim = read_certificate(stored("unbounded"))
    claim = replace(claim, ray=tuple(value * mpq(7**120_000, 3**210_000) for value in claim.ray))
    write_certificate(claim, tmp_path / "long.json.gz")
    again = read_certificate(tmp_path / "long.json.gz")
    assert again == claim
    assert "ray improvement" in check(again)


def test_a_missing_name_is_zero_and_fractions_need_not_be_reduced(stored):
    claim = read_certificate(stored("solved") | {"x": {"x0": "3/6"}})
    assert claim.x == (0.5, 0)
    assert "complementarity" in check(claim)


@pytest.mark.parametrize(
    ("name", "change", "condition"),
    [
        ("optimal", {"x": {"stools": "0"}}, "names"),
        ("optimal", {"y": {"chairs": "0"}}, "names"),
        ("optimal", {"ray": {}}, "evidence"),
        ("optimal", {"unique": True}, "evidence"),
        ("optimal", {"status": "infeasible"}, "evidence"),
        ("optimal", {"status": "unbounded"}, "evidence"),
        ("optimal", {"status": "solved"}, "evidence"),
        ("optimal", {"partition": {"variables": {}, "rows": {}}}, "partition"),
        ("optimal", {"objective": "868"}, "objective value"),
        ("infeasible", {"objective": "0"}, "evidence"),
        ("crossed", {"y": {}}, "evidence"),
        ("crossed", {"crossed": "y"}, "crossed bounds"),
        ("solved", {"convexity": {}}, "evidence"),
        ("solved", {"status": "optimal"}, "evidence"),
        ("convex", {"convexity": {"null_vectors": [{"pivot": "z", "vector": {}}]}}, "names"),
        ("convex", {"convexity": {"factor": [{"a": "9"}]}}, "convexity"),
        ("enclosed", {"x": {"x0": "7/5"}}, "enclosure"),
    ],
)
def test_nothing_false_or_unchecked_passes(stored, name, change, condition):
    with pytest.raises(CertificateError) as caught:
        check(read_certificate(stored(name) | change))
    assert caught.value.condition == condition


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "format must be"),
        ({"version": 2}, "version must be"),
        ({"version": True}, "version must be"),
        ({"status": "fine"}, "status must be"),
        ({"objective": "1/0"}, "objective: .*divides by zero"),
        ({"objective": "1e999999999"}, "limit on exponents"),
        ({"objective": None}, "must be a number"),
        ({"x": ["1"]}, "x must be an object"),
        ({"vertex": "no"}, "true or false"),
        ({"partition": None}, "must be an object"),
        ({"convexity": {"cubes": []}}, "unknown key 'cubes'"),
        ({"problem": {}}, "problem: .*'kind'"),
        ({"problem": {"kind": "gravity", "P": [[1]]}}, "lp, qp or lcp"),
    ],
)
def test_a_malformed_certificate_is_bad_input(stored, change, message):
    with pytest.raises(InputError, match=message):
        read_certificate(stored("optimal") | change)


@pytest.mark.parametrize("key", ["format", "version", "problem", "status"])
def test_the_head_is_required(stored, key):
    document = stored("optimal")
    del document[key]
    with pytest.raises(InputError, match=f"lacks the key '{key}'"):
        read_certificate(document)


def test_a_model_in_a_certificates_place_is_explained(root):
    for name in ("diet.lp", "alloy.json"):
        with pytest.raises(InputError, match="not a certificate"):
            read_certificate(root / "examples" / name)
