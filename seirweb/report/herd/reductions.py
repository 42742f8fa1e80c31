"""What fewer contacts would do, for each group in turn."""

from seirweb.report import numbers
from seirweb.report.blocks import Block, Table
from seirweb.report.herd import formatting
from seirweb.studies.herd.result import Result

_USUAL_SHARE = 0.25
_HEADER = (
    "Group with fewer contacts",
    "Change in R0",
    "Threshold (points)",
    "Ever infected: that group (points)",
    "Ever infected: everyone (points)",
)


def blocks(result: Result) -> list[Block]:
    scenario, before = result.scenario, result.unreduced or result.outcome
    share = scenario.reduction.share or _USUAL_SHARE
    rows = [numbers.plain_cells(*_HEADER)]
    for group, after in enumerate(result.with_each_reduced(share)):
        final = after.final_size - before.final_size
        changes = (after.at_threshold[-1] - before.at_threshold[-1], final[group], final[-1])
        rows.append(
            [
                (scenario.names[group], ""),
                formatting.cell(after.r0 - before.r0, numbers.ratio),
                *(formatting.cell(change, formatting.points) for change in changes),
            ]
        )
    note = (
        f"Changes from no reduction, in percentage points, with {formatting.INTERVALS}. A cut for "
        "the most exposed tends to lower R0 most. At a high R0 it may still prevent few "
        "infections, as nearly all of that group are infected either way. The other groups keep "
        "their number of contacts, so a cut for the least exposed can raise R0."
    )
    return [Table(f"What {100 * share:.3g}% fewer contacts for one group would change", note, rows)]
