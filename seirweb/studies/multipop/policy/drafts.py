"""Quick runs of many variants of a what-if, of which only the last day's burden is wanted."""

from typing import Any

import numpy as np

from seirweb.models.multipop.solver import Outside, solve_by_age
from seirweb.studies.multipop.run.burden import Burden
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.ensemble import Ensemble
from seirweb.studies.multipop.run.forward import first_draft, members_of
from seirweb.studies.multipop.scenario import Scenario


def without_data(scenario: Scenario) -> Scenario:
    """A forward run reads none of it, and validating it for each lever would take longest."""
    blank: dict[str, Any] = {"observations": None, "truth": None}
    if scenario.what_if:
        baseline = {"baseline": without_data(scenario.baseline)}
        blank["what_if"] = scenario.what_if.model_copy(update=baseline)
    return scenario.model_copy(update=blank)


def burden_of(
    scenario: Scenario, ensemble: Ensemble, outside: Outside | None, *, threads: int | None = 1
) -> Burden:
    """From drafts of the model, whose small error cancels between the runs that are compared.

    The variants of one what-if share their `outside`.
    """
    with np.errstate(invalid="ignore", over="ignore"):  # Such members come out as NaN.
        members = members_of(scenario, ensemble)
    outputs, drafts = ["infections", scenario.outcome], first_draft(scenario)
    _, by_age = solve_by_age(
        conditions_of(scenario),
        members,
        outputs,
        threads=threads,
        drafts_from=drafts,
        outside=outside,
    )
    sound = np.isfinite(by_age[scenario.outcome]).all(axis=(0, 1))
    return Burden(scenario.populations, *(np.where(sound, by_age[n], np.nan) for n in outputs))
