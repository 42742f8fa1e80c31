"""The measures that are reported by group and date. Readers, likelihood and figures follow this.

CONTRIBUTING.md says how to add a measure or an outcome. The errors are our own assumptions.
"""

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Events:
    """Counts that accumulate, reported as running totals or as new counts."""

    total_error: float  # relative sd of the total of about four weeks
    week_error: float = 0.25  # relative sd of a week's share of that total


@dataclass(frozen=True)
class Level:
    """The number of people who are in some state on a day."""

    error: float  # relative sd of one report
    memory_days: float  # how long the errors of successive reports stay correlated
    # Some headings could mean the level or the events that raise it, and the numbers decide.
    inflow: str = ""  # the name of those events' measure
    shared_headings: str = ""  # a regular expression


@dataclass(frozen=True)
class Measure:
    name: str  # in scenarios, result files and options
    label: str
    kind: Events | Level
    output: str  # the model's output from which it is predicted
    headings: str  # a regular expression for the words that name it in a user's file
    tracker_prefix: str = ""  # of its columns in the COVID Racial Data Tracker, if it has any

    @property
    def is_level(self) -> bool:
        return isinstance(self.kind, Level)


@dataclass(frozen=True)
class Outcome:
    """A measure that a whole fit and its findings can be about."""

    name: str  # the measure's
    errors: Events  # in place of the measure's own
    curve: Literal["fatal", "severe"]  # the severity curve that it follows by age
    rise_years: float  # within an age band, its chance rises e-fold in this many years
    bend_sd: float  # of the log factor by which counts by age may move each band
    level_sd: float  # of the log of a factor on its chance, which all groups share
    unseen_days: int  # from infection to the event, so that later R_t(n) has left no mark yet
    lead_days: int  # that the model needs to fill its stages before the first count
    has_backlogs: bool  # whether a spike is fitted as late reports
    fills_in: bool  # whether the last weeks of a live series are still rising


# A heading that names two measures, such as "deaths among cases", is read as the earlier.
_TABLE = (
    Measure(
        name="deaths",
        label="Deaths",
        kind=Events(total_error=0.02),
        output="deaths",
        headings=r"deaths?|died|deceased|fatalities",
        tracker_prefix="Deaths",
    ),
    Measure(
        name="cases",
        label="Cases",
        kind=Events(total_error=0.1),
        output="infections",
        headings=r"cases?|positives?(?: tests| cases)?",
        tracker_prefix="Cases",
    ),
    Measure(
        name="admissions",
        label="Hospital admissions",
        kind=Events(total_error=0.1),
        output="admissions",
        headings=r"(?:hospital )?(?:admissions?|admitted)|hospitali[sz]ations?|hosp",
        tracker_prefix="Hosp",
    ),
    Measure(
        name="hospital",
        label="People in hospital",
        kind=Level(
            error=0.15,
            memory_days=14.0,
            inflow="admissions",
            shared_headings=r"hospitali[sz]ed|hospital",
        ),
        output="hospitalised",
        headings=r"(?:patients |people )?in hospital|"
        r"(?:hospital )?(?:occupancy|inpatients|beds|census)|"
        r"current(?:ly)? hospitali[sz](?:ed|ations)|hospitali[sz]ed currently",
    ),
)
MEASURES = {measure.name: measure for measure in _TABLE}
_OUTCOMES = (
    Outcome(
        name="deaths",
        errors=Events(0.02),
        curve="fatal",
        rise_years=10,
        bend_sd=0,
        level_sd=0,
        unseen_days=21,
        lead_days=42,
        has_backlogs=True,
        fills_in=False,
    ),
    Outcome(
        name="admissions",
        # Smaller than beside deaths, since surveillance dates each by the day that it happened.
        errors=Events(0.04, 0.12),
        curve="severe",
        # Admissions are common at both ends of life, so no one slope suits them.
        rise_years=math.inf,
        bend_sd=0.7,
        # This also stands for the unknown share immune, since all that shapes the epidemic is how
        # much of the susceptible pool each admission uses up.
        level_sd=0.6,
        unseen_days=7,
        lead_days=7,
        has_backlogs=False,
        fills_in=True,
    ),
)
OUTCOMES = {outcome.name: outcome for outcome in _OUTCOMES}
OutcomeName = Literal[*OUTCOMES]  # type: ignore[valid-type]
# `likelihood.fitted_measures` says which of these a fit adds.
OPTIONAL_MEASURES = {name: measure for name, measure in MEASURES.items() if name != "deaths"}
LEVELS = {measure.name: measure.kind for measure in _TABLE if isinstance(measure.kind, Level)}


def accumulating(name: str) -> str:
    """The measure that counts under this name belong to, if they prove to be events."""
    return (LEVELS[name].inflow or name) if name in LEVELS else name
