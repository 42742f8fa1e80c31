"""How long a new server takes to answer, and its first visitor waits for each study's page."""

import subprocess
import sys
import time

from server import serving
from visitor import Visitor

from seirweb.studies.catalog import NAMES


def seconds_to_open(visitor: Visitor, path: str) -> float:
    started = time.perf_counter()
    visitor.open(path)
    assert not visitor.text("notice"), visitor.text("notice")
    return time.perf_counter() - started


def main() -> None:
    subprocess.run([sys.executable, "-m", "seirweb", "warm-up"], check=True)
    started = time.perf_counter()
    # One worker, so that the second opening reaches the process that served the first.
    with serving(SEIRWEB_WEB_WORKERS="1", SEIRWEB_WARM_UP="1") as server:
        visitor = Visitor(server.address)
        print(
            f"From starting the server to its first answers: {time.perf_counter() - started:.1f} s"
        )
        for path in ("/", *(f"/{name}" for name in NAMES[1:])):
            first, later = (seconds_to_open(visitor, path) for _ in range(2))
            print(
                f"{path:14}first {first:5.2f} s, later {later:5.2f} s: {first / later:4.1f} times"
            )


if __name__ == "__main__":
    main()
