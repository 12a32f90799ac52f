"""Hand our optimal bases to SoPlex, and start from its: python scripts/exchange_bases.py MODEL...

The models are MPS files. SoPlex runs in exact mode, and must be on the PATH. The exit status is 1
if it pivots from a basis of ours, or if we need the interior-point search from one of its.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from processes import PEERS

import exactipm as ex


def soplex_pivots(model: Path, option: str) -> int | None:
    words = [*PEERS["SoPlex"][0], option, str(model)]
    printed = subprocess.run(words, capture_output=True, text=True).stdout
    found = re.search(r"^Iterations +: (\d+)", printed, re.M)
    return int(found[1]) if found and "[optimal]" in printed else None


def exchanged(model: Path, basis: Path) -> bool:
    problem, began = ex.read(model), time.process_time()
    ours = ex.solve(problem, basis=True)
    found = time.process_time()
    ex.write_basis(ours.basis, basis)
    pivots = soplex_pivots(model, f"--readbas={basis}")
    basis.unlink()
    soplex_pivots(model, f"--writebas={basis}")
    restarts = [ex.solve(problem, start=basis, basis=wanted) for wanted in (True, False)]
    assert all(result.objective == ours.objective for result in restarts)
    used = ["presolve" not in result.seconds for result in restarts]
    basic, strict = (
        f"{sum(result.seconds.values()):.2f} s" + " by a fresh solve" * (not is_used)
        for result, is_used in zip(restarts, used)
    )
    print(
        f"{model.name:16} basis {found - began:.2f} s, SoPlex's pivots {pivots}; "
        f"from its basis: a basis {basic}, a strict optimum {strict}",
        flush=True,
    )
    return pivots == 0 and used[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        passed = [exchanged(Path(name), Path(folder, "basis.bas")) for name in sys.argv[1:]]
    sys.exit(not (passed and all(passed)))
