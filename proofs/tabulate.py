"""Run every symbolic proof, replay every stored counterexample, and write results.md.

Usage: python proofs/tabulate.py
"""

from collections import Counter
from pathlib import Path

from exactipm.formats.files import write_text
from exactipm.lemmas import Lemma, Outcome, catalogue

TABLE = Path(__file__).with_name("results.md")
STORED = "../exactipm/lemmas/papers/counterexamples"

INTRODUCTION = """\
# Results and errata

`python proofs/tabulate.py` writes this page from the catalogue, after running the
[SymPy proofs](../exactipm/lemmas/proofs) and replaying the [stored counterexamples]({stored}).
Both are part of the package, so that an installed `exactipm lemmas check` has them.
[The manual](../docs/lemmas.md) explains the outcomes and the notation.

{counts}.
"""


def row(*cells: str) -> str:
    escaped = (cell.replace("|", r"\|").replace("_", r"\_").replace("<", "&lt;") for cell in cells)
    return f"| {' | '.join(escaped)} |"


def erratum(entry: Lemma) -> str:
    report = entry.check()
    if not report.ok:
        raise SystemExit(report)
    link = f"[{entry.id}]({STORED}/{entry.id}.json)"
    return row(link, entry.note, str(report.counterexample))


def result(entry: Lemma) -> str:
    outcome = str(entry.expected)
    if entry.proof:
        entry.proof.run()
        outcome += f", {entry.proof.scope}"
    note = "" if entry.counterexample else entry.note or entry.not_checkable
    return row(entry.id, entry.source, outcome, f"{entry.statement} {note and f'*{note}*'}".strip())


def table() -> str:
    entries = catalogue()
    counts = Counter(entry.expected for entry in entries)
    summary = ", ".join(f"{counts[outcome]} {outcome}" for outcome in Outcome if counts[outcome])
    lines = [
        INTRODUCTION.format(stored=STORED, counts=f"{len(entries)} entries: {summary}"),
        "## Errata\n",
        "Each statement is false as printed. Its repair has the same id, with `-corrected`.\n",
        row("id", "what is wrong", "counterexample"),
        "|---|---|---|",
        *(erratum(entry) for entry in entries if entry.counterexample),
        "\n## Results\n",
        row("id", "source", "outcome", "statement"),
        "|---|---|---|---|",
        *map(result, entries),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    write_text(TABLE, table())
