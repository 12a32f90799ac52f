import bz2
import csv
import gzip
import io
import json
import lzma
import os
import subprocess
import sys
from functools import partial

import pytest

from exactipm.errors import InputError
from exactipm.formats import read, read_certificate
from exactipm.formats.files import replacing, require_writable, write_text
from exactipm.formats.tables import csv_text
from exactipm.limits import Limits

# Without a time in them, since each worker must give the tests the same ids.
gzipped = partial(gzip.compress, mtime=0)

SAVED = {
    "utf-8-sig": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace("  ", "\t"),
    "no last newline": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n"),
    "indented": lambda text: "  " + text.replace("\n", "\n  "),
    "gzip": lambda text: gzipped(text.encode("utf-16")),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize(
    ("example", "name"), [("workshop.mps", "chairs"), ("diet.lp", "oats"), ("alloy.json", "pipe")]
)
def test_every_way_of_saving_gives_the_same_model(root, load, way, example, name):
    text = (root / "examples" / example).read_text().replace(name, "café")
    problem = load(SAVED[way](text))
    assert problem == load(text)
    assert problem.variables[0] == "café"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"* nothing\n", "only comments"),
        (b"\n\nhello\n", "line 3: a model starts with"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (b"\xff\xfem\x00i", "not the UTF-16 text"),
        (gzipped(b"NAME" * 99)[:-9], "gzip data is damaged"),
        (b"BZh9 rubbish", "bz2 data is damaged"),
        (b"\xfd7zXZ\x00 rubbish, and more", "lzma data is damaged"),
    ],
)
def test_what_is_no_model_is_explained(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_bad_path_is_bad_input(tmp_path):
    for path in (tmp_path / "missing", tmp_path, "", "a\0b", 3, None):
        with pytest.raises(InputError):
            read(path)


@pytest.mark.parametrize(
    ("limit", "size", "content"),
    [
        ("digits", 50, "min\n" + "1" * 50 + " x\nend"),
        ("exponent", 20_000, "min\n1e-20000 x\nend"),
        ("exponent", 7, '{"kind": "lp", "c": [1], "A_ub": [[1]], "b_ub": [1e7]}'),
        ("total", 1994, "min\n7e999 x + 7e999 y\nend"),
        ("unlisted", 8, '{"kind": "gravity", "P": {"shape": [9, 2], "entries": [[0, 0, 1]]}}'),
        ("decompressed", 900, gzipped(b"min\nx\nend" + b" " * 891)),
        ("nesting", 3, '{"comment": "[[[[\\"[", "kind": "gravity", "P": [[1]]}'),
        ("dimension", 9, '{"kind": "gravity", "P": {"shape": [9, 2], "entries": []}}'),
    ],
)
def test_each_limit_is_sharp_and_adjustable(load, limit, size, content):
    assert load(content, limits=Limits(**{limit: size}))
    with pytest.raises(InputError, match=f"limit on {limit}"):
        load(content, limits=Limits(**{limit: size - 1}))


@pytest.mark.parametrize(
    "content",
    [
        "min\n" + "9" * 2_000_000 + " x\nend",
        '{"kind": "lp", "c": [1e999999999]}',
        '{"kind": "gravity", "P": {"shape": [1000000000000, 1], "entries": []}}',
        "[" * 1_000_000,
        gzipped(b" " * 2**20) * 4000,
    ],
    ids=["digits", "exponent", "dimension", "nesting", "decompressed"],
)
def test_the_default_limits_refuse_bombs(load, content):
    with pytest.raises(InputError, match="passes the limit"):
        load(content)


@pytest.mark.parametrize(
    "content",
    [
        "min\n" + " + ".join(f"7e999 x{j}" for j in range(20)) + "\nend",
        "min\n7e999 [" + " + ".join(f"x{j}^2" for j in range(20)) + "] / 2\nend",
        "ROWS\n N o\nCOLUMNS\n" + "".join(f" x{j} o 7e-999\n" for j in range(20)) + "ENDATA",
        json.dumps({"kind": "lp", "c": ["7e999"] * 20}),
        json.dumps({"kind": "lp", "c": [1] * 20, "upper": "7e999"}),
        json.dumps({"kind": "lp", "c": [1] * 20, "bounds": [0, "7e999"]}),
    ],
    ids=["LP", "factor", "MPS", "JSON", "one bound for all", "one pair for all"],
)
def test_every_use_of_a_long_number_counts_toward_the_total(load, content):
    assert load(content)
    with pytest.raises(InputError, match="limit on total"):
        load(content, limits=Limits(total=10_000))


def test_the_total_covers_certificates_but_not_digits_written_out(stored):
    document = stored("optimal")
    document["objective"] = f"{7**3000}/{3**3000}"
    assert read_certificate(document, limits=Limits(total=0)).objective.denominator == 3**3000
    document["objective"] = "7e999"
    with pytest.raises(InputError, match=r"objective: .*limit on total"):
        read_certificate(document, limits=Limits(total=900))


@pytest.mark.parametrize(
    ("kind", "key"), [("qp", "Q"), ("qp", "P"), ("gravity", "P"), ("lcp", "M"), ("karmarkar", "A")]
)
def test_a_few_bytes_cannot_declare_a_huge_matrix(load, kind, key):
    rest = {"lcp": {"q": [1]}, "karmarkar": {"c": [1]}}.get(kind, {})
    document = {"kind": kind, key: {"shape": [10**6, 10**6], "entries": []}, **rest}
    with pytest.raises(InputError, match="limit on unlisted"):
        load(json.dumps(document))


def test_lists_vouch_for_a_shape_unless_the_model_is_empty(load):
    document = {"kind": "qp", "c": [1] * 9, "Q": {"shape": [9, 9], "entries": []}}
    for more in ({"variables": list("abcdefghi")}, {"A_ub": [[1] * 9], "b_ub": [1]}):
        assert load(json.dumps(document | more), limits=Limits(unlisted=0))
    with pytest.raises(InputError, match="limit on unlisted"):
        load(json.dumps(document), limits=Limits(unlisted=8))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs SIGKILL and file locks")
def test_the_next_write_clears_what_a_killed_writer_left_and_nothing_else(tmp_path):
    program = (
        "import os, sys\nfrom exactipm.formats.files import replacing\n"
        "with replacing(sys.argv[1]): os.kill(os.getpid(), 9)"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "out.txt"])
    (abandoned,) = tmp_path.iterdir()
    dead = abandoned.name.partition("-")[0]
    spared = [f"{dead}-notes.txt", f".{os.getpid()}-{'0' * 12}.txt", f"{dead}-{'1' * 12}.txt"]
    for name in spared:
        (tmp_path / name).touch()
    with open(tmp_path / spared[-1]) as elsewhere:  # as a writer on another machine holds it
        pytest.importorskip("fcntl").flock(elsewhere, 2)
        write_text(tmp_path / "other.json", "new")
    assert sorted(os.listdir(tmp_path)) == sorted([*spared, "other.json"])


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.txt"
    write_text(path, "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert (os.listdir(tmp_path), path.read_text()) == (["out.txt"], "old")


def test_writing_follows_a_link_and_keeps_the_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link.txt"
    real.touch(0o600)
    link.symlink_to(real)
    write_text(link, "new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


def test_unwritable_paths_are_refused(tmp_path):
    for path in (tmp_path, tmp_path / "no" / "file", tmp_path / ("n" * 300), f"{tmp_path}/new/"):
        with pytest.raises(InputError, match="cannot be written"):
            require_writable(path)
    assert not os.listdir(tmp_path)


def test_csv_disarms_formulas_and_keeps_numbers():
    cells = ["=1+1", " @SUM(A1)", "-x", "+cmd|", "\tx", 'a,"b"\n', -1.5e-9, "-2/3", None]
    read_back = next(csv.reader(io.StringIO(csv_text([cells]))))
    assert read_back[:5] == ["'=1+1", "' @SUM(A1)", "'-x", "'+cmd|", "'\tx"]
    assert read_back[5:] == ['a,"b"\n', "-1.5e-09", "-2/3", ""]
