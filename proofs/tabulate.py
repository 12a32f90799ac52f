"""Verify the stored proofs, run every author's argument, replay the counterexamples, and write
results.md. A proof that is missing from stored/ is sought first; delete one to have it found again.

Usage: python proofs/tabulate.py
"""

from collections import Counter
from dataclasses import replace
from pathlib import Path

from exactipm.formats.files import write_text
from exactipm.lemmas import Lemma, Outcome, catalogue
from exactipm.lemmas.papers.entries import READING
from exactipm.lemmas.statement.scope import scope

TABLE = Path(__file__).with_name("results.md")
STORED = "../exactipm/lemmas/papers/counterexamples"
PROOFS = Path(__file__).with_name("stored")

# The entries that the prover takes, and the greatest size that it is asked for.
BY_MACHINE = {
    "illes-1.4": 5,
    "illes-1.11": 4,
    "illes-1.12-corrected": 3,
    "illes-1.23": 3,
    "illes-3.3": 2,
    "illes-3.5": 4,
    "illes-3.12": None,
    "illes-6.1": 5,
    "illes-6.8": 5,
    "illes-6.11-corrected": 3,
    "illes-6.12": 2,
    "illes-6.15-constants": None,
    "illes-3.10-scaled": 5,
    "illes-6.9-scaled": 4,
    "illes-6.10-scaled": 4,
    "illes-6.12-steps": 4,
    "illes-6.13-scaled": 4,
    "karmarkar-constant": None,
    "weighted-lcp-target": 4,
    "weighted-lcp-mu": 4,
}

INTRODUCTION = """\
# Results and errata

`python proofs/tabulate.py` writes this page from the catalogue, after verifying the
[stored proofs](stored), running the
[arguments](../exactipm/lemmas/papers/arguments), and replaying the
[stored counterexamples]({stored}).
[The manual](../docs/proving.md) explains the outcomes and the notation.

Of {entries} entries, **{machine} have a checked proof**, each for the scope in the last table.
{argued} have an author's argument, written for this project: SymPy checked its steps, and that they
add up to the statement, for the sizes claimed, is for the reader to see. {both} entries have both.
{tested} are only tested, {errata} are errata, {readings} fail in one reading, and {uncheckable} is
not checkable.
"""


def row(*cells: str) -> str:
    escaped = (cell.replace("|", r"\|").replace("_", r"\_").replace("<", "&lt;") for cell in cells)
    return f"| {' | '.join(escaped)} |"


def refutation(entry: Lemma) -> str:
    report = entry.check()
    if not report.ok:
        raise SystemExit(report)
    link = f"[{entry.id}]({STORED}/{entry.id}.json)"
    return row(link, entry.note.removeprefix(READING), str(report.counterexample))


def is_reading(entry: Lemma) -> bool:
    return entry.note.startswith(READING)


def result(entry: Lemma, by_machine: bool) -> str:
    outcomes = ["checked proof (scope below)"] if by_machine else []
    if entry.proof:
        entry.proof.run()
        outcomes.append(f"argument with checked steps, claimed for {entry.proof.scope}")
    outcome = "; ".join(outcomes) or (
        "fails in one reading" if is_reading(entry) else entry.expected
    )
    note = "" if entry.counterexample else entry.note or entry.not_checkable
    return row(entry.id, entry.source, outcome, f"{entry.statement} {note and f'*{note}*'}".strip())


def machine_proof(id: str) -> str:
    (entry,) = catalogue(id)
    if not (path := PROOFS / f"{id}.json").exists():
        quick = replace(entry, effort=0.02)  # searching larger sizes is the job of `lemmas check`
        report = quick.prove(max_size=BY_MACHINE[id])
        if not report.certificate:
            raise SystemExit(report)
        report.certificate.write(path)
    proof = entry.verify(path)
    steps = len(proof.as_json()["steps"])
    return row(f"[{id}](stored/{id}.json)", scope(proof._cases), str(steps))


def table() -> str:
    machine_proofs = {id: machine_proof(id) for id in BY_MACHINE}
    entries = catalogue()
    false = [entry for entry in entries if entry.counterexample]
    rest = Counter(entry.expected for entry in entries if entry.id not in machine_proofs)
    argued, readings = sum(bool(entry.proof) for entry in entries), sum(map(is_reading, false))
    introduction = INTRODUCTION.format(
        stored=STORED,
        entries=len(entries),
        machine=len(machine_proofs),
        argued=argued,
        both=argued - rest[Outcome.PROVED],
        tested=rest[Outcome.TESTED],
        errata=len(false) - readings,
        readings=readings,
        uncheckable=rest[Outcome.NOT_CHECKABLE],
    )
    lines = [
        introduction,
        "## Errata\n",
        "Each statement is false as printed. Its repair has the same id, with `-corrected`.\n",
        row("id", "what is wrong", "counterexample"),
        "|---|---|---|",
        *(refutation(entry) for entry in false if not is_reading(entry)),
        "\n## Readings\n",
        "These are not errata: each fails only in one way of reading the text. The other way has "
        "the same id, with `-corrected`.\n",
        row("id", "the reading", "where it fails"),
        "|---|---|---|",
        *(refutation(entry) for entry in false if is_reading(entry)),
        "\n## Results\n",
        row("id", "source", "outcome", "statement"),
        "|---|---|---|---|",
        *(result(entry, entry.id in machine_proofs) for entry in entries),
        "\n## Checked proofs\n",
        row("id", "scope, as computed", "steps"),
        "|---|---|---|",
        *machine_proofs.values(),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    write_text(TABLE, table())
