"""What a `seirweb` command costs, from starting Python to its files on disk."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float  # at its peak


def cost_of(*arguments: object) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        line = [sys.executable, "-m", "seirweb", *map(str, arguments), "--out", out]
        started = time.perf_counter()
        with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    if status:
        sys.exit(f"{' '.join(line)} failed")
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)
