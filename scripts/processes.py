"""Running exactipm and its peers as whole processes, with a cap, and measuring them."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil


@dataclass
class Measurement:
    status: str  # a verdict, "capped" or "failed"
    seconds: float
    megabytes: float
    answer: dict = field(default_factory=dict)  # exactipm's JSON, without its vectors


def measure_process(command: list[str], cap: float, output) -> Measurement:
    """The time is the processor's, of the process and its children; the cap is by the clock."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=output, stderr=output, stdin=subprocess.DEVNULL, start_new_session=True
    )
    held = [0.0]

    def stop() -> None:
        # A child that is killed is never waited for, so its memory would not be counted.
        with suppress(psutil.Error):
            children = psutil.Process(process.pid).children(recursive=True)
            held.extend(child.memory_info().rss / 2**20 for child in children)
        os.killpg(process.pid, signal.SIGKILL)

    timer = threading.Timer(cap, stop)
    timer.start()
    try:
        _, _, usage = os.wait4(process.pid, 0)
    except BaseException:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    finally:
        is_capped = time.perf_counter() - start >= cap
        timer.cancel()
    seconds = cap if is_capped else usage.ru_utime + usage.ru_stime
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    output.seek(0)
    return Measurement("capped" if is_capped else "failed", seconds, max(megabytes, *held))


def run_exactipm(model: Path, cap: float) -> Measurement:
    with tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, "-m", "exactipm", "solve", str(model), "--json"]
        measurement = measure_process(command, cap, output)
        if measurement.status == "capped":
            return measurement
        # A child's peak memory starts at its parent's, so the long vectors are never loaded here.
        lines, skipping = [], False
        for line in output:
            if line.startswith(('  "x": {\n', '  "y": {\n', '  "ray": {\n')):
                skipping = True
            elif skipping:
                skipping = not line.startswith("  }")
            elif lines or line == "{\n":
                lines.append(line)
    if lines:
        measurement.answer = json.loads("".join(lines))
        measurement.status = measurement.answer["status"]
    return measurement


def run_exactipm_briefly(model: Path, cap: float) -> Measurement:
    """As a person would: it prints the verdict and a few values, not the whole solution."""
    with tempfile.TemporaryFile("w+") as output:
        measurement = measure_process(
            [sys.executable, "-m", "exactipm", "solve", str(model)], cap, output
        )
        facts = dict(re.findall(r"^(status|objective|verified) +(.*)", output.read(), re.MULTILINE))
    if measurement.status != "capped" and "verified" in facts:
        measurement.status = facts["status"]
        measurement.answer = {
            "rounded_objective": facts.get("objective", "").rpartition("(")[2].rstrip(")"),
            "strictly_complementary": "strict complementarity" in facts["verified"],
        }
    return measurement


_SOPLEX_EXACT = [
    "--readmode=1",
    "--solvemode=2",
    "--int:checkmode=2",
    "--int:syncmode=1",
    "-f0",
    "-o0",
]

# For each peer: its command, and the phrase by which its output tells each verdict.
PEERS = {
    "QSopt_ex": (
        ["esolver"],
        {
            "optimal": "Problem Solved Exactly",
            "infeasible": "Problem Is Infeasible",
            "unbounded": "Problem Is Unbounded",
        },
    ),
    "SoPlex": (
        ["soplex", *_SOPLEX_EXACT],
        {"optimal": "[optimal]", "infeasible": "[infeasible]", "unbounded": "[unbounded]"},
    ),
}


def run_peer(name: str, model: Path, cap: float) -> Measurement:
    command, phrases = PEERS[name]
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        measurement = measure_process([*command, str(model)], cap, output)
        text = output.read().lower()
    if measurement.status != "capped":
        told = (verdict for verdict, phrase in phrases.items() if phrase.lower() in text)
        measurement.status = next(told, "failed")
    if measurement.status == "failed":
        measurement.seconds = cap
    return measurement
