"""What making exposure or severity equal would do, where the data cannot tell the two apart.

Read the gap as the other cause's, and the change does nothing. Read it as this cause's, and every
group gets the model group's rate at each age. The fit lies where its priors put it.
"""

from dataclasses import replace

import numpy as np

from seirweb.memory import remembered
from seirweb.studies.edits import edited
from seirweb.studies.multipop.run.burden import Burden
from seirweb.studies.multipop.run.result import Result, evaluate
from seirweb.studies.multipop.scenario.edits import changes_made

SWITCHES = ("what_if.rt_cap", "what_if.cfr_as")


def rests_on_division(result: Result) -> bool:
    """Whether a what-if makes one of the two causes equal, in a fit that cannot divide them."""
    what_if = result.scenario.what_if
    return bool(
        what_if and not result.divides_gaps and bool(what_if.rt_cap) != bool(what_if.cfr_as)
    )


@remembered
def readings(result: Result) -> list[Burden]:
    """The burden under each of the two readings, and under the fit's own."""
    what_if, rest = result.scenario.what_if, result.baseline
    assert what_if
    assert rest
    if set(changes_made(result.scenario)) - set(SWITCHES):
        others = edited(result.scenario, dict.fromkeys(SWITCHES))
        rest = evaluate(others, result.ensemble, result.fit, rest)
    model = result.scenario.names.index(what_if.rt_cap or what_if.cfr_as or "")
    return [
        rest.burden,
        levelled(rest.burden, model, only_down=bool(what_if.rt_cap)),
        result.burden,
    ]


def levelled(burden: Burden, model: int, *, only_down: bool) -> Burden:
    """The burden with one group's rate at each age in every group, or in those that it helps."""
    outcomes = burden.people[..., None] * burden.by_age()[model]
    if only_down:
        outcomes = np.where(burden.excess(model)[:, None] > 0, outcomes, burden.outcomes)
    return replace(burden, outcomes=outcomes)
