import gzip
import json
from dataclasses import replace
from fractions import Fraction

import pytest

import exactipm as ex

PLAIN = "2\n2\n2 -2\n1 0.1\n0 1 1 2 3\n1 1 1 1 1\n2 1 2 2 1\n2 2 2 2 -25\n"
MODEL = ex.sdp_problem(
    {"x1": 1, "x2": "1/10"},
    {
        "1": {1: [[0, -3], [-3, 0]], "x1": [[1, 0], [0, 0]], "x2": [[0, 0], [0, 1]]},
        "2": {"x2": [0, -25]},
    },
)
SPELLINGS = {
    "plain": PLAIN,
    "comments": '" a title\n* and more\n\n' + PLAIN.replace(" 3\n", " 3  * why\n# note\n"),
    "remarks": PLAIN.replace("2\n2\n2 -2\n1 0.1", "2 = mDIM\n2=nBLOCK\n2 -2 sizes\n1 0.1 = c"),
    "braces": PLAIN.replace("2 -2\n1 0.1", "(2, -2)\n{+1.0,+1e-1}"),
    "commas": PLAIN.replace(" ", ",").replace("\n", ",,\n"),
    "tabs": PLAIN.replace(" ", "\t").replace("\n", "\r\n"),
    "lower": PLAIN.replace("1 2 3", "2 1 3"),
    "both": PLAIN + "0 1 2 1 3.0\n",
    "broken costs": PLAIN.replace("1 0.1", "1\n0.1"),
    "fortran": PLAIN.replace("-25", "-2.5D+01").replace("2 2 2 2", "2.0 2.0 2.0 2.0"),
}


@pytest.fixture
def load(tmp_path):
    def read(text, **options):
        (tmp_path / "model").write_bytes(text if isinstance(text, bytes) else text.encode())
        return ex.read(tmp_path / "model", **options)

    return read


@pytest.mark.parametrize(
    "text", [*SPELLINGS.values(), gzip.compress(PLAIN.encode())], ids=[*SPELLINGS, "gz"]
)
def test_every_spelling_is_one_model(load, text):
    assert load(text) == MODEL


FAULTS = {
    "line 2: the file ends where the blocks' sizes": "2\n2\n",
    "line 2: the number of blocks must be": "2\n0\n",
    "line 3: the size of block 2 is 0": PLAIN.replace("2 -2\n", "2 0\n"),
    "line 3: the blocks' sizes should end before '4'": PLAIN.replace("2 -2\n", "2 -2 4\n"),
    "line 3: .*limit on dimension": PLAIN.replace("2 -2\n", "2000 -2\n"),
    "line 3: .*limit on unlisted": PLAIN.replace("2 -2\n", "2 -90000\n"),
    "line 4: the costs should end before '/'": PLAIN.replace("0.1", "1 / 10"),
    "line 4: 'nan' is not a number": PLAIN.replace("0.1", "nan"),
    "line 5: the costs, from line 4 on, should end": PLAIN.replace("1 0.1", "1"),
    "line 9: the matrix must be a whole number from 0 to 2": PLAIN + "3 1 1 1 1",
    "line 9: the block must be": PLAIN + "1 3 1 1 1",
    "line 9: the row must be": PLAIN + "1 1 0 1 1",
    "line 9: the column must be": PLAIN + "1 1 1 1.5 1",
    "line 9: block 2 is diagonal": PLAIN + "1 2 1 2 1",
    "line 9: this entry was given on line 5": PLAIN + "0 1 1 2 3",
    "line 9: this entry differs from its mirror image on line 5": PLAIN + "0 1 2 1 4",
    "line 9: an entry is five numbers .* has 4": PLAIN + "1 1 2 2",
    "line 9: an entry is five numbers .* has 7": PLAIN + "1 1 2 2 3 * 5",
    "line 9: .*limit on exponents": PLAIN + "1 1 2 2 1e99999",
    "line 9: variables must be continuous": PLAIN + "*INTEGER\n*1\n",
    "line 9: a condition of rank one": PLAIN + "*RANK1\n*1\n",
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_gets_its_line(load, message):
    with pytest.raises(ex.InputError, match=message):
        load(FAULTS[message])


def test_an_entry_that_is_taken_for_costs_is_pointed_out(load):
    with pytest.warns(ex.ModelWarning, match="line 5: its five numbers are read as the last costs"):
        load("6\n1\n2\n1\n0 1 1 2 1\n1 1 1 1 1\n")


@pytest.mark.parametrize("name", ["a.dat-s", "a.dat-s.gz", "a.json"])
def test_what_is_written_reads_back_and_stays_a_relaxation(load, tmp_path, name):
    ex.write(load(PLAIN + "*INTEGER\n*1\n", relax=True), tmp_path / name)
    model = ex.read(tmp_path / name)
    assert model == MODEL
    assert "integrality dropped" in ex.explain(ex.solve(model))


def test_fractions_are_written_with_a_warning(tmp_path):
    model = replace(MODEL, c=[Fraction(1, 3), 1])
    with pytest.warns(ex.ModelWarning, match="fractions"):
        ex.write(model, tmp_path / "a.dat-s")
    assert ex.read(tmp_path / "a.dat-s") == model


UNFIT = {
    "cannot hold a maximum": replace(MODEL, sense="max"),
    "cannot hold a constant": replace(MODEL, constant=1),
    "cannot hold equations": ex.sdp_problem({}, equations=[{"x": 1}]),
    "cannot hold second-order": ex.sdp_problem({}, second_order=[{"x": [1, 0]}]),
    "cannot hold a model without blocks": ex.sdp_problem({"x": 0}),
}


@pytest.mark.parametrize("message", UNFIT)
def test_json_holds_what_sdpa_cannot(tmp_path, message):
    with pytest.raises(ex.InputError, match=message):
        ex.write(UNFIT[message], tmp_path / "a.dat-s")
    ex.write(UNFIT[message], tmp_path / "a.json")
    assert ex.read(tmp_path / "a.json") == UNFIT[message]
    assert not (tmp_path / "a.dat-s").exists()


def test_each_format_takes_its_own_kind(tmp_path):
    with pytest.raises(ex.InputError, match="only SDPA and JSON"):
        ex.write(MODEL, tmp_path / "a.mps")
    with pytest.raises(ex.InputError, match="this model's kind is lp"):
        ex.write(ex.linprog_problem([1]), tmp_path / "a.dat-s")


DAMAGE = {
    "Y.0. is not symmetric": lambda d: d["Y"][0][0].__setitem__(1, "7"),
    "Y does not have 1": lambda d: d["Y"].append([]),
    "no matrix block": lambda d: d["kernels"]["x"].update(other=[]),
    "repeats a pivot": lambda d: d["kernels"]["x"]["1"].append(d["kernels"]["x"]["1"][0]),
    "unknown key 'ray'": lambda d: d["kernels"].update(ray={}),
    "unknown key 'objective'": lambda d: d.update(objective="0"),
    "version must be 1": lambda d: d.update(version=2),
    "not a rational number": lambda d: d.pop("field"),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_stored_certificate_holds_nothing_that_is_not_checked(root, message):
    document = json.loads((root / "tests/stored/sdp-v1/certificate-optimal.json").read_text())
    DAMAGE[message](document)
    with pytest.raises((ex.InputError, ex.CertificateError), match=message):
        ex.verify(document)
