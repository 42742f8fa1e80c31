"""Templates to fill in, and a synthetic city whose groups are neighbourhoods."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import cache

import numpy as np

from seirweb.models.multipop.ages import AGE_BANDS, AGE_EDGES
from seirweb.models.multipop.solver import solve
from seirweb.sources.uploads import ages
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.contacts import Contacts
from seirweb.studies.multipop.scenario.groups import Course, Group
from seirweb.studies.multipop.uploads.people import US_AGES

NAME = "Synthetic city"
START, END = date(2020, 2, 23), date(2021, 1, 3)
LOCKDOWN, REOPENING = date(2020, 3, 22), date(2020, 5, 31)
_TITLE = "Synthetic data: a made-up city drawn from the model"
_BANDS = {"0-17": (0, 18), "18-44": (18, 45), "45-64": (45, 65), "65+": (65, 200)}
# Thousands of people in each band, and the factor on R_t(n) from the lockdown on.
_AREAS = {
    "Docklands": ((62, 104, 50, 24), 1.25),
    "Hillside": ((66, 108, 104, 82), 0.95),
    "Old Town": ((58, 116, 72, 44), 1.1),
    "Riverside": ((24, 42, 30, 20), 1.0),
}
_RT = {0: 3.0, 25: 2.9, 42: 0.75, 98: 0.75, 140: 0.95, 200: 1.1, 255: 1.4, 315: 1.0}
_UNKNOWN, _CASES_FOUND, _HIDDEN_BELOW = 0.04, 0.25, 5


def example_files() -> dict[str, str]:
    """Weekly new counts with the small ones suppressed, and populations in four age bands."""
    people = [[name, *(1000 * n for n in counts)] for name, (counts, _) in _AREAS.items()]
    return {
        "deaths": _csv(
            [[_TITLE], ["Week ending", "Neighbourhood", "New deaths", "New cases"], *_weeks()]
        ),
        "population": _csv([[_TITLE], ["Neighbourhood", *_BANDS], *people]),
    }


def templates() -> dict[str, str]:
    """CSV text by file name. The counts are left empty, so that none is fitted by mistake."""
    days, groups = [date(2020, 4, 5) + timedelta(weeks=n) for n in range(4)], ["Group A", "Group B"]
    long = ["date", "group", "cumulative deaths", "cumulative cases", "people in hospital"]
    wide = ["date", *(f"new deaths {name}" for name in (*groups, "Unknown"))]
    bands = ["0 to 17", "18 to 44", "45 to 64", "65 to 79", "80+"]  # Excel takes 5-9 for a date.
    own = [band.replace("-", " to ") for band in AGE_BANDS]
    tables: dict[str, list[Sequence[object]]] = {
        "deaths-long.csv": [[*long], *([day, name, "", "", ""] for day in days for name in groups)],
        "deaths-wide.csv": [[*wide], *([day, "", "", ""] for day in days)],
        "population.csv": [["group", "population"], *([name, ""] for name in groups)],
        "population-by-age.csv": [["group", *bands], *([name] + [""] * 5 for name in groups)],
        "deaths-by-age-long.csv": [
            ["group", "age", "deaths", "as of"],
            *([name, band, "", days[-1]] for name in groups for band in bands),
        ],
        "deaths-by-age-wide.csv": [
            ["age", *(f"deaths {name}" for name in groups)],
            *([band, "", ""] for band in bands),
        ],
        "rt-prior.csv": [["date", "rt"], *([day, ""] for day in days)],
        "contacts-by-age.csv": [
            ["age", *own],
            *([a, *row] for a, row in zip(own, Contacts().base, strict=True)),
        ],
        "contacts-by-group.csv": [["group", *groups], [groups[0], 1, ""], [groups[1], "", 1]],
    }
    return {name: _csv(rows) for name, rows in tables.items()}


@cache
def truth() -> Scenario:
    """What the example's counts are drawn from."""
    days = np.arange((END - START).days + 1)
    shared = np.interp(days, list(_RT), list(_RT.values()))
    split = ages.shares(list(_BANDS.values()), AGE_EDGES, US_AGES)
    groups = []
    for name, (thousands, factor) in _AREAS.items():
        rt = shared * np.interp(days, [25, 42], [1, factor])
        infectious = 0.025 * sum(thousands)
        course = Course(exposed=2 * infectious, infectious=infectious, rt=tuple(rt.round(4)))
        people = tuple((1000 * np.array(thousands) @ split).round(2))
        groups.append(Group(name=name, population=people, cfr_spread=0, course=course))
    dates = {"start": START, "lockdown": LOCKDOWN, "reopening": REOPENING, "end": END}
    return Scenario.model_validate({"name": NAME, "synthetic": True, "groups": groups, **dates})


@cache
def _weeks() -> list[list[object]]:
    city, rng = truth(), np.random.default_rng(0)
    members = members_of(city, prior.given(city, 1, rng))
    curves = solve(conditions_of(city), members, ["deaths", "infections"])
    days = np.arange(21, city.days, 7)
    deaths = rng.poisson(np.diff(curves["deaths"][days, :, 0], axis=0))
    infected = np.diff(curves["infections"][days - city.options.reporting.case_delay, :, 0], axis=0)
    cases = rng.poisson(_CASES_FOUND * infected)
    counts = np.stack([deaths, cases], axis=-1)
    unknown = rng.binomial(counts, _UNKNOWN)
    counts = np.concatenate([counts - unknown, unknown.sum(axis=1, keepdims=True)], axis=1)
    return [
        [
            city.dates[day],
            name,
            *(f"<{_HIDDEN_BELOW}" if 0 < n < _HIDDEN_BELOW else n for n in pair),
        ]
        for day, week in zip(days[1:], counts.tolist(), strict=True)
        for name, pair in zip([*city.names, "Unknown"], week, strict=True)
    ]


def _csv(rows: Iterable[Sequence[object]]) -> str:
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(rows)
    return file.getvalue()
