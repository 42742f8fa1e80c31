"""California and North Carolina: their scenarios from the hub's files, and their public series."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import pandas as pd
from scipy import optimize

from seirweb.sources import downloads, hub
from seirweb.studies.base import ALL
from seirweb.studies.edits import edited
from seirweb.studies.projection import settings, tracked
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import Mobility, Weekly, mobility_of, values_of

DOWNLOADS = (hub.TARGETS, *tracked.DOWNLOADS)
CREDITS = {"reports": hub.CREDIT, "mobility": hub.MOBILITY_CREDIT}
# The hub released counts to this day, and its teams saw no later mobility.
_LAST_KNOWN = pd.Timestamp("2020-11-14")
# 18 days from onset to death (Verity et al. 2020), less the two infectious days after onset.
_TO_DEATH = 16.0
_SEROLOGY = "CDC blood-donor survey: our mean of its September and October 2020 rounds and regions"


@dataclass(frozen=True)
class State:
    """A state's constants: our summaries of hub tables that the product does not download."""

    name: str
    location: str
    older: dict[str, float]  # the share aged 65 and over
    workplace_cut: dict[str, float]  # pre-pandemic less pandemic contacts at work
    serology: dict[str, tuple[float, float, float]]
    surveyed: date
    measures: settings.Measures  # the dates of the orders that the hub's scenario lists
    dose_scale: float
    average_doses: tuple[str, ...]  # groups whose own counts of doses cannot be used
    in_tracker: dict[str, tuple[str, ...]]  # by measure, the groups that it defines alike
    notes: tuple[str, ...]


STATES = {
    "CA": State(
        name="California",
        location="06",
        older={"White": 0.207, "Black": 0.132, "Latinx": 0.08, "Asian": 0.167, "Other": 0.105},
        workplace_cut={"White": 7.67, "Black": 7.72, "Latinx": 7.41, "Asian": 7.74, "Other": 7.56},
        serology={
            "White": (0.018, 0.012, 0.028),
            "Black": (0.02, 0.006, 0.143),
            "Latinx": (0.051, 0.028, 0.1),
            "Asian": (0.008, 0.002, 0.035),
            "Other": (0.025, 0.006, 0.129),
            ALL: (0.028, 0.019, 0.041),
        },
        surveyed=date(2020, 9, 26),
        measures=settings.Measures(start=date(2020, 12, 3), end=date(2021, 1, 25)),
        dose_scale=1.0,
        average_doses=("Other",),
        in_tracker={
            "cases": ("White", "Black", "Latinx", "Asian"),
            "deaths": ("White", "Black", "Latinx", "Asian", ALL),
        },
        notes=(
            "Cases with no recorded race or ethnicity are left out.",
            "Vaccine records give Other doses for 91% of its people, so their label is probably "
            "wider than the census's. That group takes the state's coverage instead.",
        ),
    ),
    "NC": State(
        name="North Carolina",
        location="37",
        older={"White": 0.191, "Black": 0.131, "Asian": 0.092, "Other": 0.081},
        workplace_cut={"White": 7.74, "Black": 7.93, "Asian": 8.29, "Other": 7.91},
        serology={
            "White": (0.029, 0.024, 0.036),
            "Black": (0.026, 0.01, 0.068),
            "Asian": (0.032, 0.008, 0.126),
            "Other": (0.062, 0.028, 0.098),
            ALL: (0.034, 0.026, 0.045),
        },
        surveyed=date(2020, 9, 30),
        measures=settings.Measures(start=date(2020, 12, 11), end=date(2021, 2, 28)),
        dose_scale=0.5,
        average_doses=(),
        # Its White deaths include Hispanic residents', and the hub's do not.
        in_tracker={"cases": ("White", "Black", "Asian"), "deaths": ("Black", "Asian", ALL)},
        notes=(
            "Cases with no recorded race are left out.",
            "Hispanic residents are under Other in deaths and population, but cases and doses go "
            "by race alone, so White has too many of both and Other too few.",
            "The published doses are too many to be people (160% of residents aged 65 and over). "
            "They are halved, as if each person were counted twice.",
        ),
    ),
}


def with_public_data(scenario: Scenario, *, required: bool) -> Scenario:
    """The scenario with the state's public series wherever it has none of its own."""
    state = STATES.get(scenario.region)
    changes = {}
    readers: dict[str, tuple[str, Callable[[Path, str], Weekly | Mobility]]]
    readers = {"reports": (hub.TARGETS, _reports), "mobility": (hub.MOBILITY, _mobility)}
    readers["observed"] = (downloads.TRACKER, _observed)
    for part, (name, read) in readers.items():
        if state and getattr(scenario, part) is None:
            if required and part != "observed":
                downloads.require(name, f"Calibrating {state.name}")
            if path := downloads.find(name):
                changes[part] = read(path, scenario.region)
    return edited(scenario, changes) if changes else scenario


def build(code: str) -> Scenario:
    """A state's scenario, without its series."""
    state = STATES[code]
    names = list(state.older)
    people = hub.population(_file(hub.POPULATION), state.location)
    doses = hub.first_doses(_file(hub.VACCINATION), state.location)
    shares = {name: doses[name] / people[name] for name in [*names, "65+"]}
    overall = doses[names].sum(axis=1) / sum(people[name] for name in names)
    shares |= dict.fromkeys(state.average_doses, overall)
    rollouts = {name: rollout_of(share * state.dose_scale) for name, share in shares.items()}
    matrices = {
        period: hub.contacts(_file(hub.contacts_file(period, code)), names).tolist()
        for period in ("pandemic", "prepandemic")
    }
    groups = [
        settings.Group(
            name=name,
            population=people[name],
            older=state.older[name],
            workplace_cut=state.workplace_cut[name],
            rollout=rollouts[name],
        )
        for name in names
    ]
    surveyed = [
        settings.Seroprevalence(name=name, value=value, low=low, high=high)
        for name, (value, low, high) in state.serology.items()
    ]
    return Scenario(
        name=state.name,
        region=code,
        location=state.location,
        notes=state.notes,
        groups=groups,
        disease=settings.Disease(to_death=_TO_DEATH),
        contacts=settings.Contacts(**matrices),
        vaccine=settings.Vaccine(older=rollouts["65+"]),
        measures=state.measures,
        serology=settings.Serology(source=_SEROLOGY, date=state.surveyed, groups=surveyed),
    )


def rollout_of(share: pd.Series) -> settings.Rollout:
    """The least-squares curve through a running share of people with a dose."""
    start, last = share.index[0].date() - timedelta(weeks=1), settings.Vaccine().coverage_on
    gone = (share.index - pd.Timestamp(start)).days.to_numpy() / (last - start).days

    def rollout(values: Iterable[float]) -> settings.Rollout:
        coverage, shape, easing = values
        return settings.Rollout(start=start, coverage=coverage, shape=shape, easing=easing)

    found = optimize.least_squares(
        lambda values: rollout(values).share_after(gone) - share.to_numpy(),
        [0.3, 2, 1],
        bounds=([0, 0.2, 0.01], [1, 6, 20]),
    )
    return rollout(round(value, 3) for value in found.x)


def _file(name: str) -> Path:
    return downloads.require(name, "Building the states' scenarios")


def _reports(path: Path, code: str) -> Weekly:
    tables = hub.targets(path, STATES[code].location)
    parts = {part: {n: values_of(table[n]) for n in table} for part, table in tables.items()}
    dates = [stamp.date() for stamp in tables["deaths"].index]
    return Weekly(source=hub.CREDIT, dates=dates, **parts)


def _mobility(path: Path, code: str) -> Mobility:
    return mobility_of(hub.mobility(path, STATES[code].name).loc[:_LAST_KNOWN], hub.MOBILITY_CREDIT)


def _observed(path: Path, code: str) -> Weekly:
    return tracked.followed(path, code, STATES[code].in_tracker)
