"""Ways to share out more doses of a vaccine, each run on the baseline's own members."""

from dataclasses import dataclass

import pandas as pd

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.studies.edits import edited
from seirweb.studies.multipop.gaps.gaps import Gaps, gap_ratio
from seirweb.studies.multipop.policy.effects import Effects
from seirweb.studies.multipop.run.conditions import extra_doses_given
from seirweb.studies.multipop.run.result import Result, evaluate
from seirweb.studies.multipop.scenario.edits import UNREACHED, as_what_if
from seirweb.studies.multipop.scenario.unreached import Unreached
from seirweb.studies.statistics import estimate


@dataclass(frozen=True, eq=False)
class Plan:
    name: str
    doses: float  # given, which is fewer than were offered once coverage is at its most
    effects: Effects


def plans(gaps: Gaps, doses: float) -> list[Plan]:
    """What `doses` more than the baseline's would do under each way of sharing them."""
    baseline = gaps.baseline.result
    scenario = baseline.scenario
    if scenario.vaccination is None:
        raise InputError(f"{scenario.name} has no vaccine. Choose a disease that has one.")
    ranked = tuple(gaps.names[index] for index in gaps.baseline.hardest_first)
    everyone: tuple[str, ...] = ()
    ways = {"By population": (everyone, False), "Oldest first": (everyone, True)}
    if len(ranked) > 1:
        ways["Hardest-hit group first"] = ranked, False
        ways["Hardest-hit group first, from its oldest"] = ranked, True
    found = []
    for name, way in ways.items():
        result = _with_doses(baseline, gaps.result.scenario.unreached, doses, *way)
        given = extra_doses_given(result.scenario)
        found.append(Plan(name, given, Effects(Gaps(result, gaps.reference))))
    return found


@remembered
def _with_doses(
    baseline: Result, unreached: Unreached, doses: float, groups: tuple[str, ...], oldest: bool
) -> Result:
    sharing = {"extra_doses": doses, "first_groups": groups, "oldest_first": oldest}
    changes = {f"vaccination.{key}": value for key, value in sharing.items()}
    changed = edited(as_what_if(baseline.scenario), changes | {UNREACHED: unreached})
    return evaluate(changed, baseline.ensemble, baseline.fit, baseline)


def table(gaps: Gaps, doses: float) -> pd.DataFrame:
    """The table of doses.csv: what each plan averts, and each group's ratio to the reference."""
    rows = []
    for plan in plans(gaps, doses):
        for effect, each in (("direct", plan.effects.direct), ("total", plan.effects)):
            assert each
            measures = {("All", "averted"): each.averted[-1]}
            measures |= {(gaps.names[n], "ratio"): gap_ratio(each.gaps)[n] for n in gaps.others}
            labels = {"plan": plan.name, "doses": round(plan.doses), "effect": effect}
            rows += [
                labels | {"group": group, "measure": measure} | dict(estimate(members))
                for (group, measure), members in measures.items()
            ]
    return pd.DataFrame(rows)
