"""Time and memory of `seirweb project`, calibrating afresh, and of a lever's redraw."""

import os
import subprocess
import sys
import tempfile
import time

from seirweb.report.projection.view import VIEW
from seirweb.studies.edits import edited
from seirweb.studies.projection.study import STUDY


def command(*arguments: str) -> tuple[float, float]:
    """Seconds and peak megabytes, from starting Python to the last file written."""
    with tempfile.TemporaryDirectory() as out:
        line = [sys.executable, "-m", "seirweb", "project", *arguments, "--out", out]
        start = time.perf_counter()
        with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"{' '.join(line)} failed")
        return time.perf_counter() - start, usage.ru_maxrss / 1024


def redraw() -> float:
    scenario, times = STUDY.preset("CA"), []
    for rise in (0.15, 0.2, 0.25):
        start = time.perf_counter()
        result = STUDY.quick(edited(scenario, {"holiday.rise": rise}), None)
        assert result
        VIEW.report(result)
        list(VIEW.sections(result, None)[0].blocks)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    STUDY.warm_up()
    stored, _ = command("CA")
    print("| `seirweb project` | Seconds | Against the stored fit | Peak MB |\n|---|---|---|---|")
    print(f"| `CA` | {stored:.1f} | 1.0 | |")
    # Another seed, as the default one would open the stored fit.
    for options in ("CA --seed 2", "NC --seed 2", "CA --method paper"):
        seconds, memory = command(*options.split())
        print(f"| `{options}` | {seconds:.1f} | {seconds / stored:.1f} | {memory:.0f} |")
    print(f"A lever's redraw takes {redraw():.2f} s.")
