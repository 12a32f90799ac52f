"""Sparse SDPA files: minimise c'x with the sum of x_k F_k, less F_0, semidefinite.

After comments come the number of variables, the number of blocks, the blocks' sizes, which are
negative for diagonal ones, and c. Then each line is `k block row column value`.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from exactipm.errors import InputError
from exactipm.formats.draft import RELAXATION
from exactipm.formats.faults import LineError, quoted
from exactipm.formats.number_table import Numbers
from exactipm.formats.numerals import numeral
from exactipm.limits import Limits
from exactipm.problems import Matrix
from exactipm.problems.conic import SDP, Block, Cone, packed, spans
from exactipm.rationals import ZERO, Rational

_COMMENT = re.compile(r"""^\s*["*#]|\s(?:["#]|\*(?!\s*[-+.\d]))""")  # 2 * 3 is not 2
_SECTION = re.compile(r"^[ \t]*\*(INTEGER|RANK1)\b", re.MULTILINE)  # SCIP-SDP's, hidden as comments
_PUNCTUATION = str.maketrans("{}(),", "     ")
_STARTS_A_NUMBER = re.compile(r"[-+\u2212]?\.?\d")
_WHOLE = re.compile(r"([-+]?)0*([0-9]{1,18})(?:\.0*)?")
_FIELDS = "matrix", "block", "row", "column"


class _Line(NamedTuple):
    number: int
    words: list[str]


def read_sdpa(text: str, limits: Limits, *, relax: bool = False) -> tuple[SDP, list[str]]:
    """The model, and the warnings about how it was read."""
    lines, numbers, relaxed = _lines(text), Numbers(limits), _is_relaxed(text, relax)

    def header(subject: str, count: int = 1, *, remarks: bool = True) -> list[tuple[int, str]]:
        return _header(lines, subject, count, text.rstrip().count("\n") + 1, remarks)

    ((line, word),) = header("the number of variables")
    m = _within(line, word, "the number of variables", 0, limits.dimension)
    ((line, word),) = header("the number of blocks")
    sizes = header(
        "the blocks' sizes", _within(line, word, "the number of blocks", 1, limits.dimension)
    )
    blocks = [_block(k, *size, limits) for k, size in enumerate(sizes, 1)]
    costs = header("the costs", m, remarks=False)
    c = tuple(_number(*cost, numbers) for cost in costs)
    entries = list(lines)
    _require_moderate(blocks, len(entries), sizes[0][0], limits)
    rows = _coordinates(entries, blocks, m, numbers)
    offset = tuple(-row.pop(-1, ZERO) for row in rows)
    variables = tuple(f"x{k}" for k in range(1, m + 1))
    A = Matrix.from_rows(rows, m)
    model = SDP(variables=variables, blocks=tuple(blocks), c=c, A=A, offset=offset, relaxed=relaxed)
    return model, _doubts(costs)


def _is_relaxed(text: str, relax: bool) -> bool:
    sections = list(_SECTION.finditer(text))
    for section in sections:
        line = text.count("\n", 0, section.start()) + 1
        if section[1] == "RANK1":
            raise LineError(line, "a condition of rank one is no part of a semidefinite program")
        if not relax:
            raise LineError(
                line, "variables must be continuous; --relax or relax=True drops integrality"
            )
    return bool(sections) or f'" {RELAXATION}' in text


def _doubts(costs: list[tuple[int, str]]) -> list[str]:
    """If five costs are missing, the first entry is taken for them."""
    counts = Counter(line for line, _ in costs)
    first, last = (counts[line] for line in (min(counts, default=0), max(counts, default=0)))
    if last != len(_FIELDS) + 1 or first == last:
        return []
    return [f"line {max(counts)}: its five numbers are read as the last costs, and not as an entry"]


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(text.split("\n"), 1):
        if words := _COMMENT.split(line, maxsplit=1)[0].translate(_PUNCTUATION).split():
            yield _Line(number, words)


def _header(
    lines: Iterator[_Line], subject: str, count: int, last: int, remarks: bool
) -> list[tuple[int, str]]:
    """So many words, with their lines. After the last may come a remark such as `= mDIM`, or with
    `remarks` any that starts with no number."""
    found: list[tuple[int, str]] = []
    while len(found) < count:
        if (line := next(lines, None)) is None:
            raise LineError(last, f"the file ends where {subject} should be")
        words, wanted = " ".join(line.words).partition("=")[0].split(), count - len(found)
        if len(words) > wanted and (not remarks or _STARTS_A_NUMBER.match(words[wanted])):
            begun = f", from line {found[0][0]} on," if found else ""
            cause = f"{subject}{begun} should end before {quoted(words[wanted])}"
            raise LineError(line.number, f"{cause}: {count} {'are' if count > 1 else 'is'} needed")
        if not words:
            raise LineError(line.number, f"{subject} should be here")
        found += [(line.number, word) for word in words[:wanted]]
    return found


def _within(line: int, word: str, subject: str, least: int, most: int) -> int:
    if (match := _WHOLE.fullmatch(word)) and least <= (value := int(match[1] + match[2])) <= most:
        return value
    raise LineError(
        line, f"{subject} must be a whole number from {least} to {most}, not {quoted(word)}"
    )


def _number(line: int, word: str, numbers: Numbers) -> Rational:
    try:
        return numbers[word]
    except InputError as error:
        raise LineError(line, str(error)) from None


def _block(k: int, line: int, word: str, limits: Limits) -> Block:
    size = _within(line, word, f"the size of block {k}", -limits.dimension, limits.dimension)
    if not size:
        raise LineError(line, f"the size of block {k} is 0")
    return Block(str(k), Cone.ORTHANT if size < 0 else Cone.SEMIDEFINITE, abs(size))


def _require_moderate(blocks: list[Block], entries: int, line: int, limits: Limits) -> None:
    if (length := sum(block.length for block in blocks)) > limits.dimension:
        cause = f"the blocks have {length} places, which passes the limit on dimension"
        raise LineError(line, f"{cause}, {limits.dimension}")
    if (order := sum(block.size for block in blocks)) - 2 * entries > limits.unlisted:
        cause = f"the blocks have {order} rows, far more than the file fills"
        raise LineError(line, f"{cause}; that passes the limit on unlisted ones, {limits.unlisted}")


def _coordinates(
    entries: list[_Line], blocks: list[Block], m: int, numbers: Numbers
) -> list[dict[int, Rational]]:
    """Each coordinate's coefficients by variable, with that of F_0 at -1."""
    starts = [places.start for _, places in spans(blocks)]
    rows: list[dict[int, Rational]] = [{} for _ in range(starts[-1] + blocks[-1].length)]
    seen: dict[tuple[int, int, int, int], int] = {}
    for line, words in entries:
        if len(words) != len(_FIELDS) + 1:
            cause = f"an entry is five numbers ({', '.join(_FIELDS)}, value), and this line has"
            raise LineError(line, f"{cause} {len(words)}; only the sparse format is read")
        k = _within(line, words[0], "the matrix", 0, m)
        b = _within(line, words[1], "the block", 1, len(blocks)) - 1
        i = _within(line, words[2], "the row", 1, blocks[b].size) - 1
        j = _within(line, words[3], "the column", 1, blocks[b].size) - 1
        value, is_diagonal = _number(line, words[4], numbers), blocks[b].cone == Cone.ORTHANT
        if is_diagonal and i != j:
            raise LineError(line, f"block {b + 1} is diagonal, and this entry is off the diagonal")
        if (earlier := seen.setdefault((k, b, i, j), line)) != line:
            raise LineError(line, f"this entry was given on line {earlier} already")
        if rows[starts[b] + (i if is_diagonal else packed(i, j))].setdefault(k - 1, value) != value:
            raise LineError(
                line, f"this entry differs from its mirror image on line {seen[k, b, j, i]}"
            )
    return rows


def sdpa_text(problem: SDP) -> str:
    """The format has no names, so the variables and blocks keep only their order."""
    if not isinstance(problem, SDP):
        raise InputError(
            f"an SDPA file holds a semidefinite program, and this model's kind is {problem.kind}"
        )
    cones = {block.cone for block in problem.blocks}
    for lacking, subject in (
        (Cone.ZERO in cones, "equations"),
        (Cone.SECOND_ORDER in cones, "second-order cones"),
        (problem.sense == "max", "a maximum"),
        (problem.constant, "a constant in the objective"),
        (not cones, "a model without blocks"),
    ):
        if lacking:
            raise InputError(f"an SDPA file cannot hold {subject}; JSON can")
    sizes = (-block.size if block.cone == Cone.ORTHANT else block.size for block in problem.blocks)
    head = [len(problem.c), len(problem.blocks), " ".join(map(str, sizes))]
    lines = [
        *[f'" {RELAXATION}'] * problem.relaxed,
        *map(str, head),
        " ".join(map(numeral, problem.c)),
    ]
    places = [
        f"{k} {j + 1} {i + 1}" for k, block in enumerate(problem.blocks, 1) for i, j in block.cells
    ]
    matrices = [{p: -value for p, value in enumerate(problem.offset) if value}, *problem.A.T.rows()]
    for k, matrix in enumerate(matrices):
        lines += (f"{k} {places[p]} {numeral(value)}" for p, value in matrix.items())
    return "\n".join(lines) + "\n"
