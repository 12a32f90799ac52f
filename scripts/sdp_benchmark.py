"""Run exactipm on a folder of SDPA files, beside SDPA-GMP.

    python scripts/sdp_benchmark.py sdplib/ --peer PYTHON   # which has sdpa-multiprecision
    python scripts/sdp_families.py made/ && python scripts/sdp_benchmark.py made/

Exits with 1 if a verdict or a bound contradicts the folder's answers.json.
"""

import argparse
import csv
import gzip
import json
import sys
import tempfile
from collections import Counter
from pathlib import Path
from statistics import geometric_mean

from processes import Measurement, measure_process

from exactipm.rationals import decimal_text, parse

_LONG = 1  # seconds of the peer's, from which a file counts in the mean


def run_ours(model: Path, cap: float) -> Measurement:
    command = [sys.executable, "-m", "exactipm", "solve", str(model), "--json"]
    with tempfile.TemporaryFile("w+") as output:
        run = measure_process(command, cap, output)
        if run.status != "capped" and (text := output.read()).startswith("{"):
            answer, _ = json.JSONDecoder().raw_decode(text)
            run.answer = {key: answer.get(key) for key in ("lower", "upper")}
            run.status = answer["status"]
    return run


def run_peer(python: str, model: Path, options: str, cap: float) -> dict:
    """Its seconds are those inside the solver alone."""
    script = Path(__file__).with_name("sdpa_gmp.py")
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        plain, data = Path(folder, "model.dat-s"), model.read_bytes()
        plain.write_bytes(gzip.decompress(data) if model.suffix == ".gz" else data)
        measure_process([python, str(script), str(plain), *options.split()], cap, output)
        lines = [line for line in output if line.startswith('{"value"')]
    answer = json.loads(lines[0]) if lines else {"seconds": cap, "digits": None}
    # A gap can close by cancellation with a residual, while <X, Y> stays large.
    return answer | {"digits": answer["digits"] and min(answer["digits"], answer["xy_digits"])}


def described(run: Measurement) -> str:
    """An enclosure as its lower end and its width, each rounded to the nearest."""
    lower, upper = (run.answer.get(key) for key in ("lower", "upper"))
    if run.status != "enclosed":
        is_long = lower and len(lower) > 40 and not any(map(str.isalpha, lower))
        return decimal_text(parse(lower), 16) if is_long else (lower or "")[:40]
    ends = [end and parse(end) for end in (lower, upper)]
    if None in ends:
        return " to ".join("none" if end is None else decimal_text(end, 16) for end in ends)
    return f"{decimal_text(ends[0], 16)} + {decimal_text(ends[1] - ends[0], 2)}"


def judged(run: Measurement, known: dict) -> str:
    """Of a family's program. Its value is None where it is infinite."""
    import sympy

    if run.status not in ("optimal", "enclosed"):
        return "exact" if run.status == known["status"] else "open" if not run.answer else "WRONG"
    if known["value"] is None:
        is_empty = "nfeasible," in known["about"] or known["status"] == "infeasible"
        return "WRONG" if run.answer["upper" if is_empty else "lower"] else "true"
    value = sympy.sympify(known["value"])
    for end, sign in ((run.answer["lower"], 1), (run.answer["upper"], -1)):
        if end and sign * (value - sympy.sympify(end)).evalf(60, maxn=500) < -(sympy.S(10) ** -100):
            return "WRONG"
    return "exact" if run.status == "optimal" else "true"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peer", metavar="PYTHON", help="run SDPA-GMP with this interpreter")
    parser.add_argument("--cap", type=float, default=120, help="seconds for each run (default 120)")
    args = parser.parse_args()
    listed, known = {}, {}
    if (table := args.folder / "expected.tsv").exists():
        listed = {row["name"]: row for row in csv.DictReader(table.open(), delimiter="\t")}
    if (answers := args.folder / "answers.json").exists():
        known = json.loads(answers.read_text())
    runs, pairs = {}, []
    for model in sorted(args.folder.glob("*.dat-s*")):
        name = model.name.split(".")[0]
        runs[name] = run = run_ours(model, args.cap)
        line = f"{name:20}{run.status:>11}{run.seconds:7.2f} s{run.megabytes:5.0f} MB"
        line += f"  {described(run):42}{listed.get(name, {}).get('published', ''):18}"
        if args.peer:
            peer = run_peer(
                args.peer, model, listed.get(name, {}).get("peer_options") or "", args.cap
            )
            line += f"SDPA-GMP {peer['seconds']:.2f} s, {peer['digits']} digits"
            pairs += [(run.seconds, peer["seconds"])] * (peer["seconds"] > _LONG)
        print(line.rstrip(), flush=True)
    if pairs:
        ours, theirs = map(geometric_mean, zip(*pairs))
        print(
            f"geometric means of {len(pairs)} long ones: {ours:.2f} s, and SDPA-GMP {theirs:.2f} s"
        )
    # Last, since a child's peak memory starts at its parent's.
    marks = {name: judged(run, known[name]) for name, run in runs.items() if name in known}
    counts = Counter(
        (known[name]["status"] == "pathological", mark) for name, mark in marks.items()
    )
    for (is_pathological, mark), count in sorted(counts.items()):
        print(f"{'pathological' if is_pathological else 'regular'}, {mark}: {count}")
    return int("WRONG" in marks.values())


if __name__ == "__main__":
    sys.exit(main())
