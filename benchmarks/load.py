"""A roomful of visitors moving levers while their calibrations queue, against one visitor alone."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from server import Server, serving, until
from visitor import Visitor

VISITORS, MOVES = 50, 10
PAUSE = (1.0, 5.0)  # seconds between one redraw and the next move
LEVER = {"kind": "choice", "key": "contacts.dap.scale"}


def move(visitor: Visitor, rng: random.Random) -> float:
    """Seconds for every request of one redraw. No two values are the same, so none is cached."""
    before, started = visitor.props["drawn"]["data"], time.perf_counter()
    visitor.change(LEVER, "value", rng.uniform(0.5, 0.99))
    seconds = time.perf_counter() - started
    assert visitor.props["drawn"]["data"] != before, "The figures were not redrawn."
    assert not visitor.text("notice"), visitor.text("notice")
    return seconds


def visit(visitor: Visitor, seed: int, pause: tuple[float, float] = PAUSE) -> list[float]:
    """Between moves, the job bar polls as it would in a browser."""
    rng, times = random.Random(seed), []
    for _ in range(MOVES):
        resume = time.monotonic() + rng.uniform(*pause)
        while (left := resume - time.monotonic()) > 0:
            visitor.poll_job()
            time.sleep(min(left, visitor.props["job_poll"]["interval"] / 1000))
        times.append(move(visitor, rng))
    return times


def together(room: list[Visitor], seed: int, pause: tuple[float, float] = PAUSE) -> list[float]:
    with ThreadPoolExecutor(len(room)) as pool:
        visits = [pool.submit(visit, each, seed + n, pause) for n, each in enumerate(room)]
    return [seconds for each in visits for seconds in each.result()]


def megabytes(server: Server) -> float:
    return float(sum(process.memory_full_info().pss for process in server.processes())) / 1e6


def main() -> None:
    with serving() as server:
        room = [Visitor(server.address).open("/") for _ in range(VISITORS)]
        rng = random.Random(0)
        for visitor in room:
            move(visitor, rng)
        phases = {"One visitor, idle server": [move(room[0], rng) for _ in range(60)]}
        at_rest = megabytes(server)
        phases[f"{VISITORS} visitors"] = together(room, 100)
        for visitor in room:
            visitor.open("/?region=CT-twin").click("calibrate")
            visitor.open("/")
        phases["One visitor, calibrations queued"] = [move(room[0], rng) for _ in range(30)]
        phases[f"{VISITORS} visitors, calibrations queued"] = together(room, 200)
        busy = megabytes(server)
        phases["The same with no pause"] = together(room, 300, (0, 0))
        unfinished = sum(not visitor.poll_job() for visitor in room)
        for visitor in room:
            until(visitor.poll_job, 1)
            assert "address" in (visitor.poll_job() or {}), "A calibration failed."

    idle = np.percentile(phases["One visitor, idle server"], 95)
    for label, times in phases.items():
        median, high = np.percentile(times, [50, 95])
        print(
            f"{label:36}{len(times):4} moves, median {median * 1e3:5.0f} ms, "
            f"95th percentile {high * 1e3:5.0f} ms, {high / idle:4.1f} times idle"
        )
    print(f"No error. All {VISITORS} calibrations finished, {unfinished} of them after the moves.")
    print(f"Memory of all processes: {at_rest:.0f} MB at rest, {busy:.0f} MB with jobs running")


if __name__ == "__main__":
    main()
