"""Run exactipm on folders of models, beside the exact simplex solvers that are on the PATH.

    python scripts/benchmark.py netlib/ --alone                 # the table, checked by expected.tsv
    python scripts/benchmark.py netlib/ --plot profile.png      # beside QSopt_ex and SoPlex
    python scripts/benchmark.py hard/ families/ --cap 60        # see exact_families.py
    python scripts/benchmark.py --families --cobra --sympy      # generated LPs, metabolic networks

Exits with 1 if an answer differs from a folder's expected.tsv.
"""

import argparse
import csv
import gzip
import math
import shutil
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import in_process
from processes import PEERS, Measurement, run_exactipm, run_exactipm_briefly, run_peer

from exactipm.drawing.canvas import finished, legend, panels
from exactipm.drawing.profile import draw_profile
from exactipm.formats.files import write_text
from exactipm.formats.tables import csv_text
from exactipm.rationals import decimal_text, parse

US = "exactipm"
_SUFFIXES = {".mps", ".qps", ".lp"}
_UNFINISHED = ("capped", "failed", "stopped", "bad-input")
_SHORT = 1  # seconds within which a peer ends a short model


@dataclass
class Row:
    model: Path
    runs: dict[str, Measurement]
    expected: dict[str, str] | None

    @property
    def check(self) -> str:
        return compare(self.runs[US], self.expected)

    @property
    def name(self) -> str:
        return self.model.name.split(".")[0]


def elsewhere(function, *arguments):
    """Call in a process of its own, so that this one stays small."""
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def compare(ours: Measurement, expected: dict[str, str] | None) -> str:
    """How our answer stands to the folder's expected.tsv."""
    if expected is None or ours.status in _UNFINISHED or not expected["status"]:
        return ""
    if ours.status != expected["status"]:
        return "WRONG"
    if ours.status != "optimal":
        return "as expected"
    rounded = ours.answer.get("rounded_objective")
    value, digits = parse(rounded or ours.answer["objective"]), 14 if rounded else 18
    if expected.get("objective") and (rounded or "." in expected["objective"]):
        listed = parse(expected["objective"])
        return "as listed" if abs(value - listed) <= abs(listed) / 10**digits else "WRONG"
    if expected.get("objective"):
        return "exact" if value == parse(expected["objective"]) else "WRONG"
    if "published_objective" not in expected:
        return ""
    published = parse(expected["published_objective"])
    if parse(decimal_text(value, 8)) == published:
        return "as published"
    return f"{decimal_text(value, 10)}, published {decimal_text(published, 8)}"


def measure(folder: Path, peers: list[str], args: argparse.Namespace, scratch: Path) -> list[Row]:
    expected, cap, run_ours = {}, args.cap, run_exactipm_briefly if args.brief else run_exactipm
    if (table := folder / "expected.tsv").exists():
        csv.field_size_limit(2**30)
        with table.open() as file:
            expected = {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}

    def measure_one(model: Path) -> Row:
        plain = model
        if model.suffix == ".gz":  # QSopt_ex reads plain files only, so all get the same one
            plain = scratch / model.stem
            with gzip.open(model) as packed, plain.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
        runs = {US: run_ours(plain, cap)}
        runs |= {name: run_peer(name, plain, cap) for name in peers if ".mps" in model.suffixes}
        row = Row(plain, runs, None)
        row.expected = expected.get(row.name) or expected.get(model.name)
        figures = (f"{r.status:>13}{r.seconds:8.2f}{r.megabytes:6.0f}" for r in runs.values())
        strict = "strict" * runs[US].answer.get("strictly_complementary", False)
        print(f"{row.name:20}{''.join(figures)}  {strict:6}  {row.check}\n", end="", flush=True)
        return row

    print(f"{'model':20}" + "".join(f"{name:>13}{'s':>8}{'MB':>6}" for name in [US, *peers]))
    models = sorted(path for path in folder.iterdir() if _SUFFIXES & set(path.suffixes))
    with ThreadPoolExecutor(args.jobs) as pool:
        return list(pool.map(measure_one, models))


def lagging(rows: list[Row]) -> list[str]:
    """Where we take over twice the better peer's time and a second."""
    return [
        f"{row.name} ({row.runs[US].seconds:.2f} s against {best_peer(row):.2f})"
        for row in rows
        if row.runs[US].seconds > 2 * best_peer(row) + 1
    ]


def shifted_geometric_mean(seconds: list[float]) -> float:
    return math.exp(sum(math.log(1 + value) for value in seconds) / len(seconds)) - 1


def best_peer(row: Row) -> float:
    ended = (r.seconds for k, r in row.runs.items() if k != US and r.status not in _UNFINISHED)
    return min(ended, default=math.inf)


def summarise_part(title: str, rows: list[Row], peers: list[str]) -> None:
    print(f"{title}: {len(rows)}, and {US} is first on", sum(map(is_first, rows)))
    for name in [US, *peers]:
        runs = [row.runs[name] for row in rows if name in row.runs]
        if seconds := [run.seconds for run in runs]:
            statuses = Counter(run.status for run in runs)
            ended = len(runs) - sum(statuses[status] for status in _UNFINISHED)
            print(
                f"  {name}: {ended} ended, {statuses['capped']} capped,"
                f" {len(runs) - ended - statuses['capped']} given up; {sum(seconds):.1f} s in all,"
                f" median {median(seconds):.3f} s, shifted geometric mean"
                f" {shifted_geometric_mean(seconds):.3f} s, largest"
                f" {max(run.megabytes * (run.status != 'capped') for run in runs):.0f} MB"
            )


def is_first(row: Row) -> bool:
    return row.runs[US].status not in _UNFINISHED and row.runs[US].seconds < best_peer(row)


def summarise(rows: list[Row], peers: list[str]) -> None:
    summarise_part("all models", rows, peers)
    if peers:
        short = [row for row in rows if best_peer(row) <= _SHORT]
        summarise_part(f"those that a peer ends within {_SHORT} s", short, peers)
        summarise_part("the others", [row for row in rows if best_peer(row) > _SHORT], peers)
    phases = sum((Counter(row.runs[US].answer.get("seconds", {})) for row in rows), Counter())
    print(
        f"{US} by phase:", ", ".join(f"{name} {time:.1f} s" for name, time in phases.most_common())
    )
    if peers:
        print("over twice the better peer's time and a second:", ", ".join(lagging(rows)) or "none")


def write_table(rows: list[Row], path: Path) -> None:
    phases = sorted({name for row in rows for name in row.runs[US].answer.get("seconds", {})})
    table = [["model", "solver", "status", "seconds", "megabytes", *phases]]
    for row in rows:
        for name, run in row.runs.items():
            spent = [run.answer.get("seconds", {}).get(phase, "") for phase in phases]
            table.append(
                [row.name, name, run.status, f"{run.seconds:.3f}", round(run.megabytes), *spent]
            )
    write_text(path, csv_text(table))


def plot_profiles(rows: list[Row], solvers: list[str], path: Path) -> None:
    """The performance profile, beside the share of models ended within each time."""
    seconds: dict[str, dict[Path, float]] = {name: {} for name in solvers}
    for row in rows:
        for name, run in row.runs.items():
            if run.status not in _UNFINISHED:
                seconds[name][row.model] = run.seconds
    figure, (by_ratio, by_time) = panels(2, path)
    legend(by_ratio, draw_profile(by_ratio, seconds, len(rows)))
    draw_profile(by_time, seconds, len(rows), relative=False)
    by_ratio.set_xlabel("time over the fastest solver's")
    by_time.set_xlabel("seconds, whole process")
    finished(figure, path)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path, help="of MPS, QPS or LP files")
    parser.add_argument("--families", action="store_true", help="Hilbert, Klee-Minty, dense, flows")
    parser.add_argument("--cobra", action="store_true", help="the models that ship with COBRApy")
    parser.add_argument("--jobs", type=int, default=1, help="models at a time (default 1)")
    parser.add_argument("--sympy", action="store_true", help="tiny LPs against SymPy's linprog")
    parser.add_argument("--alone", action="store_true", help="run no other solver")
    parser.add_argument("--brief", action="store_true", help="prove, but print only a few values")
    parser.add_argument("--cap", type=float, default=120, help="seconds for one run (default 120)")
    parser.add_argument("--csv", type=Path, help="write every run, with our time per phase")
    parser.add_argument("--plot", type=Path, help="draw the performance profile (needs matplotlib)")
    args = parser.parse_args()
    if missing := [str(folder) for folder in args.folders if not folder.is_dir()]:
        parser.error(f"not a folder: {', '.join(missing)}")
    if not (args.folders or args.families or args.cobra or args.sympy):
        parser.error("give a folder, --families, --cobra or --sympy")
    peers = [
        name for name, (command, _) in PEERS.items() if shutil.which(command[0]) and not args.alone
    ]
    rows = []
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as generated:
        if args.families:
            elsewhere(in_process.write_families, Path(generated))
        if args.cobra:
            elsewhere(in_process.write_metabolic_networks, Path(generated))
        for folder in args.folders + [Path(generated)] * (args.families or args.cobra):
            rows += measure(folder, peers, args, Path(scratch))
    if rows:
        summarise(rows, peers)
    for m, n, count in [(3, 4, 500), (10, 20, 50), (30, 60, 5)] * args.sympy:
        ours, theirs, agreed = elsewhere(in_process.against_sympy, m, n, count)
        print(
            f"dense {m} x {n}: {US} {1000 * ours:.2f} ms, SymPy {1000 * theirs:.0f} ms,"
            f" ratio {theirs / ours:.1f}; values agree on {agreed} of {count}"
        )
    if args.csv and rows:
        write_table(rows, args.csv)
    if args.plot and rows:
        plot_profiles(rows, [US, *peers], args.plot)
    return any(row.check == "WRONG" for row in rows)


if __name__ == "__main__":
    sys.exit(main())
