"""Seeded damage to good files: only our own errors may come out."""

import contextlib
import copy
import json
import random
import re

import pytest

from exactipm import verify
from exactipm.certificates.checker import check
from exactipm.errors import CertificateError, InputError
from exactipm.formats import read, read_certificate, write

pytestmark = pytest.mark.filterwarnings("ignore::exactipm.errors.ModelWarning")

ROUNDS = 400
WORDS = [
    *"- + * ^ / [ ] : <= >= = . $ \\ \\* 0 -1 1/0 1e30 -inf nan 1e99999 ٣ ² x free end st".split(),  # noqa: SIM905
    *["\n", "\n ", " ", "", "\nRANGES\n", "\nQMATRIX\n", "\nOBJNAME", "\nBounds\n", "'MARKER'"],
    *["N", "FR", "BV", "UP", '\n* exactipm: row R1 is "\\"\n', '"', "{", "null"],
]
VALUES = [None, True, 0, -1, 2, 1.5, "", "x", "x0", "1/0", "inf", "-1", "lp", "lcp", "optimal"]
VALUES += [[], [[]], [None], [1], [[1]], [{}], {}, {"x": "1"}, {"shape": [0, 3], "entries": []}]
KEYS = [
    "b",
    "relations",
    "bounds",
    "A",
    "w",
    "Q",
    "x0",
    "lb",
    "G",
    "convexity",
    "crossed",
    "vertex",
]


def damaged_text(text, rng):
    pieces = re.findall(r"\s+|\S+", text)
    for _ in range(rng.randint(1, 3)):
        k = rng.randrange(len(pieces))
        pieces[k : k + rng.randint(0, 2)] = [rng.choice(rng.choice([WORDS, pieces]))]
    return "".join(pieces)


def damaged_document(document, rng):
    node = document = copy.deepcopy(document)
    while True:
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if not (node[key] and isinstance(node[key], dict | list) and rng.random() < 0.7):
            break
        node = node[key]
    action = rng.random()
    if action < 0.2:
        del node[key]
    else:
        node[rng.choice(KEYS) if action < 0.4 and isinstance(node, dict) else key] = rng.choice(
            VALUES
        )
    return document


@pytest.mark.parametrize("format", ["mps", "fixed-mps", "lp", "json"])
@pytest.mark.parametrize("kind", ["lp", "qp"])
def test_damaged_text(root, tmp_path, load, kind, format):
    source = "examples/workshop.mps" if kind == "lp" else "tests/cases/qp_not_strict.lp"
    write(read(root / source), tmp_path / "good", format=format)
    text, rng, refused = (tmp_path / "good").read_text(), random.Random(1), 0
    for _ in range(ROUNDS):
        try:
            load(damaged_text(text, rng), relax=rng.random() < 0.5)
        except InputError:
            refused += 1
    assert 0 < refused < ROUNDS


def test_damaged_json_models(root, load):
    paths = [*sorted(root.glob("tests/stored/v1/model-*")), root / "examples/alloy.json"]
    documents = [json.loads(path.read_text()) for path in paths]
    documents.append({"kind": "lp", "c": [1], "A_ub": [[1]], "b_ub": [1], "bounds": [[0, 1]]})
    documents.append({"kind": "qp", "P": [[1]], "q": [1], "G": [[1]], "h": [1], "ub": [1]})
    rng, opened = random.Random(2), 0
    for _ in range(4 * ROUNDS):
        with contextlib.suppress(InputError):
            opened += bool(load(json.dumps(damaged_document(rng.choice(documents), rng))))
    assert 0 < opened < 4 * ROUNDS


def test_damaged_certificates(root):
    documents = [json.loads(p.read_text()) for p in sorted(root.glob("tests/stored/v1/cert*"))]
    rng, outcomes = random.Random(3), set()
    for _ in range(10 * ROUNDS):
        try:
            check(read_certificate(damaged_document(rng.choice(documents), rng)))
        except (InputError, CertificateError) as error:
            outcomes.add(type(error))
    assert outcomes == {InputError, CertificateError}


def test_damaged_sdpa_files(root, tmp_path, load):
    """What is still read is written, and read again, as the same model."""
    text, rng, refused = (root / "examples/pentagon.dat-s").read_text(), random.Random(4), 0
    for _ in range(4 * ROUNDS):
        try:
            model = load(damaged_text(text, rng), format="sdpa")
        except InputError as error:
            refused += 1
            assert re.search(r"line \d+: ", str(error))
        else:
            write(model, tmp_path / "again.dat-s")
            assert read(tmp_path / "again.dat-s") == model
    assert 0 < refused < 4 * ROUNDS


def test_damaged_certificates_of_sdps(root):
    documents = [json.loads(p.read_text()) for p in sorted(root.glob("tests/stored/sdp-v1/cert*"))]
    rng, outcomes = random.Random(5), set()
    for _ in range(4 * ROUNDS):
        try:
            verify(damaged_document(rng.choice(documents), rng))
        except (InputError, CertificateError) as error:
            outcomes.add(type(error))
    assert outcomes >= {InputError, CertificateError}
