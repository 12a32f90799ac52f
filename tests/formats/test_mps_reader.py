import csv
import math
from fractions import Fraction

import pytest

from exactipm.errors import InputError, ModelWarning
from exactipm.formats import read

pytestmark = pytest.mark.filterwarnings("error")


def mps(*, head="", rows=" G r", columns=" x obj 1 r 2\n y r 3", rhs=" B r 4", tail=""):
    return f"NAME t\n{head}\nROWS\n N obj\n{rows}\nCOLUMNS\n{columns}\nRHS\n{rhs}\n{tail}\nENDATA\n"


FIXED = """\
NAME          WITH SPACES
ROWS
 N  COST
 L  MY ROW
COLUMNS
    MY VAR    COST                1.   MY ROW            -.25           SEQ00005
              $ a remark
    Z         MY ROW              3.   $ another remark
              COST                7.
RHS
              MY ROW              6.
BOUNDS
 UP           MY VAR              4.
 FR           Z
ENDATA
"""


def test_numbers_are_exact(load):
    problem = load(mps(columns=" x obj 0.1 r 1D-400\n y obj -2/3 r +.5e+1", rhs=" B obj 2.5"))
    assert problem.c == (Fraction(1, 10), Fraction(-2, 3))
    assert problem.A.dense() == [[Fraction(1, 10**400), 5]]
    assert problem.constant == Fraction(-5, 2)


def test_fixed_columns_allow_spaces_blank_names_and_remarks(load):
    problem = load(FIXED)
    assert (problem.variables, problem.rows) == (("MY VAR", "Z"), ("MY ROW",))
    assert (problem.c, problem.A.dense()) == ((1, 7), [[-0.25, 3]])
    assert (problem.row_upper, problem.lower, problem.upper) == ((6,), (0, None), (4, None))


def test_a_forced_layout_is_not_second_guessed(load):
    with pytest.raises(InputError, match="line 4: expected a row's type and name"):
        load(FIXED, format="free-mps")
    with pytest.raises(InputError, match="columns of fixed MPS"):
        load(mps(), format="fixed-mps")


def test_a_fault_in_a_fixed_file_is_reported_where_it_is(load):
    with pytest.raises(InputError, match="line 14: 'XX' is not a bound type"):
        load(FIXED.replace("FR           Z", "XX           Z"))


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("E", "3", (4, 7)),
        ("E", "-3", (1, 4)),
        ("E", "0", (4, 4)),
        ("G", "-3", (4, 7)),
        ("L", "3", (1, 4)),
        ("L", "-3", (1, 4)),
        ("E", "1e30", (4, None)),
        ("E", "-inf", (None, 4)),
    ],
)
def test_ranges(load, kind, width, sides):
    problem = load(mps(rows=f" {kind} r", tail=f"RANGES\n R r {width}"))
    assert problem.row_lower + problem.row_upper == sides


@pytest.mark.parametrize(
    ("lines", "bounds"),
    [
        ("UP B x 5\n MI B x", (None, 5)),
        ("MI B x", (None, None)),
        ("UP B x 0", (0, 0)),
        ("UP B x -1\n LO B x -3", (-3, -1)),
        ("LO B x 0\n UP B x -1", (0, -1)),
        ("FX x 2", (2, 2)),
        ("FR x", (None, None)),
        ("FR x 0", (None, None)),
        ("fr B x 0", (None, None)),
        ("LO B x -1e30\n UP B x Infinity", (None, None)),
        ("UP B x 9.9e19", (0, 99 * 10**18)),
        ("UP B x 1e30/1", (0, 10**30)),
    ],
)
def test_bounds(load, lines, bounds):
    problem = load(mps(tail=f"BOUNDS\n {lines}"))
    assert (problem.lower[0], problem.upper[0]) == bounds


def test_a_blank_set_name_continues_the_set(load):
    def model(name):
        tail = f"RANGES\n R r 1\n {name('R')} s 2\nBOUNDS\n UP B x 3\n MI {name('B')} y"
        return load(mps(rows=" G r\n L s", rhs=f" B r 4\n {name('B')} s 5", tail=tail))

    assert model(lambda name: "") == model(lambda name: name)
    with pytest.warns(ModelWarning, match="set 'C' is ignored.*1 more"):
        assert load(mps(rows=" G r\n L s", rhs=" B r 4\n C r 1\n s 5")).row_upper == (None, 0)


MARKED = " M 'MARKER' 'INTORG'\n x obj 1 r 2\n M 'MARKER' 'INTEND'\n y r 3"


@pytest.mark.parametrize(
    ("line", "upper"), [("", 1), ("UP B x 5", 5), ("LO B x 0", None), ("PL B x", None)]
)
def test_a_marked_column_is_binary_unless_it_has_a_bound(load, line, upper):
    problem = load(mps(columns=MARKED, tail=f"BOUNDS\n {line}"), relax=True)
    assert (problem.lower, problem.upper) == ((0, 0), (upper, None))


def test_a_marked_column_with_only_a_lower_bound_is_disputed(load):
    with pytest.warns(ModelWarning, match="GLPK gives it 1"):
        assert load(mps(columns=MARKED, tail="BOUNDS\n LO B x 2"), relax=True).upper[0] is None


def test_a_comment_that_agrees_with_the_reading_is_silent(load):
    assert load("*SENSE:Minimize\n" + mps()).sense == "min"
    assert load("*SENSE:Maximize\n" + mps(head="OBJSENSE MAX")).sense == "max"


@pytest.mark.parametrize("head", ["OBJSENSE MAX", "OBJSENSE\n MAXIMIZE", "objsense\nmax"])
def test_sense(load, head):
    assert load(mps(head=head)).sense == "max"


def test_data_need_no_indent_and_sets_no_name(load):
    flush = "\n".join(line.strip() for line in mps(rhs="RHS r 4").splitlines())
    assert load(flush) == load(mps(rhs=" r 4")) == load(mps())


@pytest.mark.parametrize("head", ["OBJNAME second", "OBJNAME\n second"])
def test_objname_chooses_the_objective(load, head):
    with pytest.warns(ModelWarning, match="extra N row 'obj'"):
        problem = load(mps(head=head, rows=" N second\n G r", columns=" x obj 1 second 9"))
    assert (problem.c, problem.rows) == ((9,), ("r",))


@pytest.mark.parametrize(
    ("extra", "first", "message"),
    [
        (mps(rows=" G r\n N spare"), mps(), "extra N row 'spare'"),
        (mps(rhs=" B r 4\n C r 5"), mps(), "line 11: RHS set 'C'"),
        (mps(tail="RANGES\n A r 1\n C r 2"), mps(tail="RANGES\n A r 1"), "RANGES set 'C'"),
        (mps(tail="BOUNDS\n FR A x\n FR C y"), mps(tail="BOUNDS\n FR A x"), "BOUNDS set 'C'"),
        (mps(tail="BOUNDS\n UP B x -1"), mps(tail="BOUNDS\n MI B x\n UP B x -1"), "negative upper"),
        (mps(tail="BOUNDS\n UP B x 5\n PL B x"), mps(), "line 13: .*replaces an earlier one"),
        (mps(columns=" x obj 1\n y r 3\n x r 2"), mps(), "line 9: column 'x' is continued"),
        ("*SENSE:Maximize\n" + mps(), mps(head="OBJSENSE MAX"), "PuLP's comment"),
        ("*SENSE:Maximize\n" + mps(head="OBJSENSE MIN"), mps(), "OBJSENSE overrules"),
        (mps(head="* Maximise the profit"), mps(), "line 2: .*we minimise"),
        (
            "* Non-zeros:  2\n* Format:     Free MPS\n" + mps(rhs=" B obj 7"),
            mps(rhs=" B obj -7"),
            "GLPK wrote this file",
        ),
        (mps() + "Regards\n", mps(), "after ENDATA"),
    ],
)
def test_disputed_readings_warn(load, extra, first, message):
    with pytest.warns(ModelWarning, match=message):
        problem = load(extra)
    assert problem == load(first)


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n x x 2\n x y 1",
        "QUADOBJ\n y x 1\n x x 2",
        "QMATRIX\n x x 2\n x y 1\n y x 1",
        "QSECTION obj\n x x 2 y 1",
    ],
)
def test_quadratic_sections(load, section):
    assert load(mps(tail=section)).Q.dense() == [[2, 1], [1, 0]]


@pytest.mark.parametrize(
    "tail",
    [
        "BOUNDS\n UP B z 3\n LO B a -1",
        "BOUNDS\n FR B z",
        "BOUNDS\n MI B z 0",
        "BOUNDS\n BV B z",
        "BOUNDS\n LO B z 1\nQUADOBJ\n z z 2",
        "QUADOBJ\n z z 2",
        "QMATRIX\n x x 1\n z z 2",
    ],
)
def test_a_column_that_only_a_later_section_names_is_read_as_in_highs(tmp_path, tail):
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    (path := tmp_path / "m.mps").write_text(mps(tail=tail))
    highs.readModel(str(path))
    with pytest.warns(ModelWarning, match="'z' is in no row, nor in COLUMNS"):
        ours, theirs = read(path, relax=True), highs.getLp()
    assert list(ours.variables) == theirs.col_names_
    assert [-math.inf if v is None else v for v in ours.lower] == theirs.col_lower_
    assert [math.inf if v is None else v for v in ours.upper] == theirs.col_upper_
    values = [v for row in ours.Q.values for v in row] if ours.Q else []
    assert values == list(filter(None, highs.getModel().hessian_.value_))


def test_relax_drops_integrality_and_keeps_bounds(load):
    text = mps(columns=MARKED, tail="BOUNDS\n LI B x 2\n UI B x 7\n BV B y")
    problem = load(text, relax=True)
    assert (problem.lower, problem.upper) == ((2, 0), (7, 1))
    with pytest.raises(InputError, match=r"line 7: .*integer.*--relax"):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps(columns=" x r 0\n y r 1\n x r 2"), "line 9: .* is repeated"),
        (mps(rhs=" B r 1 r 2"), "line 10: .* is repeated"),
        (mps(tail="BOUNDS\n UP B x 1\n UP B x 2"), "line 13: .* is repeated"),
        (mps(tail="QUADOBJ\n x y 1\n y x 1"), "one triangle"),
        (mps(tail="QMATRIX\n x y 1"), r"line 12: .*not symmetric: entry \(x, y\)"),
        (mps(rows=" G r\n L r"), "line 6: row 'r' is declared twice"),
        (mps(columns=" x obj 1 s 2"), "line 7: row 's' is not declared"),
        (mps(rhs=" B s 2"), "line 10: row 's' is not declared"),
        (mps(rhs=" B r"), "row 'r' has no value"),
        (mps(tail="BOUNDS\n UP z 1"), "column 'z' is not declared"),
        (mps(head="BOUNDS\n UP B x 1"), "column 'x' is not declared"),
        (mps(tail="RANGES\n R s 1"), "row 's' is not declared"),
        (mps(tail="BOUNDS\n UP B x"), "has no value"),
        (mps(tail="BOUNDS\n LO B x 1e30"), "counts as infinite"),
        (mps(tail="BOUNDS\n BV B x"), "integer"),
        (mps(tail="BOUNDS\n SC B x 1"), "semicontinuous"),
        (mps(tail="SOS\n S1 SOS s 1"), "SOS"),
        (mps(tail="QCMATRIX r\n x x 1"), "quadratic rows"),
        (mps(tail="QSECTION r\n x x 1"), "quadratic rows"),
        (mps(columns=" x r 1,5"), "'1,5' is not a number"),
        (mps(columns=" x r nan"), "'nan' is not a number"),
        (mps(columns=" x r inf"), "'inf' is not a number"),
        (mps(head="OBJSENSE"), "OBJSENSE has no value"),
        (mps(head="OBJSENSE UP"), "MIN or MAX"),
        (mps(head="OBJNAME r"), "not an N row"),
        (mps().removesuffix("ENDATA\n"), "without ENDATA"),
        (mps() + "NAME t\nQMATRIX\n x x 1\nENDATA\n", "after ENDATA"),
    ],
)
def test_faults_name_file_line_and_cause(load, text, message):
    with pytest.raises(InputError, match=message) as caught:
        load(text)
    assert "model: line " in str(caught.value)


@pytest.mark.parametrize(("folder", "suffix"), [("netlib", "mps"), ("maros-meszaros", "qps")])
def test_public_sets_have_their_published_sizes(shared_data, folder, suffix):
    with open(shared_data / folder / "expected.tsv") as file:
        table = [row for row in csv.DictReader(file, delimiter="\t") if int(row["columns"]) < 3000]
    assert table
    for row in table:
        problem = read(shared_data / folder / f"{row['name']}.{suffix}.gz")
        assert problem.A.shape == (int(row["rows"]), int(row["columns"])), row["name"]
        assert "nonzeros" not in row or problem.A.nonzeros == int(row["nonzeros"]), row["name"]
