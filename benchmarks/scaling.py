"""Time and memory of `seirweb fit` on Connecticut as the ensemble grows."""

from statistics import median

from command import cost_of
from validation_common import table, targets

SIZES = (1000, 2500, 5000, 10_000)
PAPER_SIZE = (5000, 32)


def cost(method: str, members: int, steps: int) -> tuple[float, float]:
    """Processor seconds, a median of three runs, and peak megabytes, for the whole command."""
    line = ("fit", "CT", "--method", method, "--members", members, "--steps", steps)
    found = [cost_of(*line) for _ in range(3)]
    return median(run.processor_seconds for run in found), max(run.megabytes for run in found)


def section() -> str:
    start_up, _ = cost("recommended", 50, 1)  # The median passes over a run that compiles.
    runs = [("recommended", members, 16) for members in SIZES]
    runs += [(method, *PAPER_SIZE) for method in ("recommended", "paper-3")]
    costs = {run: cost(*run) for run in runs}
    first, last = (costs["recommended", n, 16][0] - start_up for n in (SIZES[0], SIZES[-1]))
    peak = max(megabytes for run, (_, megabytes) in costs.items() if run[1:] == PAPER_SIZE)
    summary = targets(
        ("5,000 members and 32 steps in under 1.5 GB", f"At most {peak:,.0f} MB", peak < 1500),
        (
            "Time grows linearly: ten times the members in at most twelve times as long",
            f"{last / first:.1f} times, after {start_up:.1f} s of start-up",
            last / first <= 12,
        ),
    )
    rows = [
        [method, f"{members:,}", steps, f"{seconds:.1f}", f"{megabytes:,.0f}"]
        for (method, members, steps), (seconds, megabytes) in costs.items()
    ]
    header = ["Method", "Members", "Steps", "Processor seconds", "Peak MB"]
    return f"{summary}\n\n{table(header, rows)}"
