"""The methods as rows of data, and the one that holds for a scenario.

A fit reads a method's fields, and never asks for its name or its revision.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from seirweb.measures import OUTCOMES, Outcome
from seirweb.studies.multipop.scenario import severity
from seirweb.studies.multipop.scenario.calibration import Calibration, MethodName
from seirweb.studies.multipop.scenario.contacts import EVEN_EXPOSURE, OLDER_EXPOSURE
from seirweb.studies.multipop.scenario.severity import Severity
from seirweb.studies.multipop.scenario.unreached import SEALED, Unreached

# The revision of `recommended`. A scenario that names none was made by the first.
REVISION = 2
PAPER_CURVES, PAPER_CFR_SPREAD = severity.named(severity.PAPER), 0.1


@dataclass(frozen=True)
class Stage:
    """One run of ESMDA on the paper's Gaussian priors."""

    reshapes: bool = False  # R_t(n) moves day by day, and not as a whole.
    is_preliminary: bool = False  # It has a CFR prior of its own, and may be turned off.


@dataclass(frozen=True)
class Easing:
    """How R_t(n) carries on where no report bears on it.

    People respond to a wave and relax in a lull, so growth and decline fade.
    """

    lead: int  # days before the last report at which it begins
    fading_days: float
    step: float  # the sd of a day's step in log R_t(n); each group adds its own, of half this


@dataclass(frozen=True)
class Method:
    """All that differs between methods, revisions and outcomes. The defaults are revision 1's."""

    outcome: Outcome = OUTCOMES["deaths"]
    is_superseded: bool = False
    is_from_paper: bool = False  # It takes the paper's groups, first infections and settings.

    # What a scenario has unless it says otherwise.
    severity: Severity = PAPER_CURVES
    exposure: tuple[float, ...] = EVEN_EXPOSURE
    cfr_spread: float = PAPER_CFR_SPREAD
    widest_cfr_spread: float = 2
    unreached: Unreached | None = None  # in a new what-if; None: the disease's

    # The model.
    shares_ages: bool = False  # Every group takes the region's ages.
    has_flat_contacts: bool = False
    keeps_fitted_cfr: bool = False  # A what-if that widens a CFR's prior keeps the fit's mean.

    # The priors.
    rt_prior: Literal["curve"] | None = None  # None: a curve if there is one, or else the dates
    stages: tuple[Stage, ...] = ()  # With none, there is one run on the logs of smooth curves.
    to_death_spread: float = 1 / 16
    group_start_sd: float = 0.5  # of the log
    most_departure: float = 1  # the largest factor on a small group's own sds
    has_early_fatality: bool = True
    tilts_ages: bool = False

    # The evidence, its repairs and its errors.
    fits_cases: bool = False  # unasked
    fits_ages: bool = False
    repairs_by_total: bool = False
    spreads_backlogs: bool = True
    fits_running_totals: bool = False  # with errors of a few deaths, however many died
    uses_drafts: bool = False

    easing: Easing = Easing(0, 14.0, 0.05)
    easing_with_cases: Easing = easing

    def populations(self, people: np.ndarray) -> np.ndarray:
        """The groups' `people` by age band, (G, 11), as the model has them."""
        if self.shares_ages:
            return np.outer(people.sum(axis=1), people.sum(axis=0) / people.sum())
        return people


# The last days' infections have not been reported yet. Left to the prior, they come out too many.
# These scored best in states and seasons other than those that docs/validation.md scores.
_LATE_COUNTS, _PROMPT_COUNTS = Easing(21, 7.0, 0.04), Easing(14, 7.0, 0.04)
_IN_SEASON = Easing(9, 28.0, 0.03)

_RECOMMENDED = {
    1: Method(is_superseded=True),
    2: Method(
        severity=severity.named(severity.LANCET),
        exposure=OLDER_EXPOSURE,
        # The paper's spread books nearly all of a gap in deaths as a gap in infections.
        cfr_spread=0.35,
        keeps_fitted_cfr=True,
        to_death_spread=0.25,  # The wait includes a region's delay in reporting.
        group_start_sd=1.0,
        most_departure=2.5,
        tilts_ages=True,
        fits_cases=True,
        fits_ages=True,
        repairs_by_total=True,
        uses_drafts=True,
        easing=_LATE_COUNTS,
        easing_with_cases=_PROMPT_COUNTS,
    ),
}
_PAPER = Method(
    is_from_paper=True,
    widest_cfr_spread=50,  # Its section 5 tries priors thirty times as wide as their mean.
    shares_ages=True,
    stages=(Stage(),),
    rt_prior="curve",
    unreached=SEALED,
    has_early_fatality=False,
    spreads_backlogs=False,
    fits_running_totals=True,
)
METHODS: dict[MethodName, Method] = {
    "recommended": _RECOMMENDED[REVISION],
    "paper-1": replace(_PAPER, has_flat_contacts=True),
    "paper-2": _PAPER,
    "paper-3": replace(_PAPER, stages=(Stage(is_preliminary=True), Stage(reshapes=True))),
}


def suited(kind: str, outcome: str) -> list[MethodName]:
    """The methods that can fit this outcome, with this kind of transmission."""
    return list(METHODS) if (kind, outcome) == ("outbreak", "deaths") else ["recommended"]


def resolved(options: Calibration, revision: int, kind: str, outcome: str) -> Method:
    """The method's row, as it applies to this transmission and outcome under these options."""
    switches = options.cases, options.deaths_by_age, bool(options.drafts), options.paper.shift_first
    return _with_switches(options.method, revision, kind, outcome, *switches)


@cache
def _with_switches(
    name: MethodName,
    revision: int,
    kind: str,
    outcome: str,
    cases: bool,
    ages: bool,
    drafts: bool,
    shift_first: bool,
) -> Method:
    row = _row(name, revision, kind, OUTCOMES[outcome])
    return replace(
        row,
        fits_cases=row.fits_cases and cases,
        fits_ages=row.fits_ages and ages,
        uses_drafts=row.uses_drafts and drafts,
        stages=tuple(stage for stage in row.stages if shift_first or not stage.is_preliminary),
    )


def _row(name: MethodName, revision: int, kind: str, outcome: Outcome) -> Method:
    row = _RECOMMENDED[revision] if name == "recommended" else METHODS[name]
    row = replace(
        row, outcome=outcome, spreads_backlogs=row.spreads_backlogs and outcome.has_backlogs
    )
    if outcome.curve != "fatal":
        row = replace(row, has_early_fatality=False, easing=row.easing_with_cases)
    if kind == "seasonal":
        row = replace(row, exposure=EVEN_EXPOSURE)
    if kind == "seasonal" and outcome.curve != "fatal":
        row = replace(row, easing=_IN_SEASON, easing_with_cases=_IN_SEASON)
    return row
