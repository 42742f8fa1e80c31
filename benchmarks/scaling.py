"""Time and memory of `seirweb fit` on Connecticut as the ensemble grows."""

from statistics import median

from command import cost_of
from validation_common import table

SIZES = (1000, 2500, 5000, 10_000)
PAPER_SIZE = (5000, 32)


def cost(method: str, members: int, steps: int) -> tuple[float, float]:
    """Processor seconds, a median of three runs, and peak megabytes, for the whole command."""
    line = ("fit", "CT", "--method", method, "--members", members, "--steps", steps)
    found = [cost_of(*line) for _ in range(3)]
    return median(run.processor_seconds for run in found), max(run.megabytes for run in found)


def section() -> str:
    cost_of("fit", "CT", "--members", 50, "--steps", 1)  # This run may have to compile.
    runs = [("recommended", members, 16) for members in SIZES]
    runs += [(method, *PAPER_SIZE) for method in ("recommended", "paper-3")]
    costs = {run: cost(*run) for run in runs}
    rows = [
        [method, f"{members:,}", steps, f"{seconds:.1f}", f"{megabytes:,.0f}"]
        for (method, members, steps), (seconds, megabytes) in costs.items()
    ]
    header = ["Method", "Members", "Steps", "Processor seconds", "Peak MB"]
    return table(header, rows)
