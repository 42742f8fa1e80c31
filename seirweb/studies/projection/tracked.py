"""Weekly counts from the COVID Racial Data Tracker, and the states that are built from them."""

from datetime import date, timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.sources import census, downloads, hub, tracker
from seirweb.sources.repairs import repair
from seirweb.sources.us_states import STATES
from seirweb.studies.base import ALL
from seirweb.studies.projection import settings
from seirweb.studies.projection.scenario import Scenario
from seirweb.studies.projection.series import MEASURES, Weekly, mobility_of, values_of
from seirweb.studies.statistics import UNSTABLE_BELOW

DOWNLOADS = (downloads.TRACKER, downloads.CENSUS, hub.MOBILITY)
CUTOFF = date(2020, 11, 14)
_FIRST, _LAST = date(2020, 4, 18), date(2021, 3, 6)
# The tracker reported on Sundays and Wednesdays. A Sunday's report closes the week to Saturday.
_TO_REPORT = timedelta(days=1)
_RACES = ("White", "Black", "Latinx", "Asian", "AIAN")
_FEWEST_WEEKS = 16
_LONGEST_GAP = 14  # days
# Daily contacts, and the share of them kept within a group: the means of the hub's two states.
_CONTACTS = {"pandemic": (7.8, 0.39), "prepandemic": (17.4, 0.19)}
# First doses in the hub's two states, rounded: a third of residents, and 80% of those over 65.
_DOSES = settings.Rollout(coverage=0.33, shape=1.9)
_OLDER_DOSES = settings.Rollout(coverage=0.8, shape=2.9, easing=4.9)
# The tracker dates a death by its report, so the wait is longer than to the day of death.
_TO_REPORTED_DEATH = 21.0
# The states, but for the hub's two, that `build` accepts.
CODES = (
    *("AL", "AR", "AZ", "CO", "CT", "DC", "DE", "FL", "GA", "IA", "IL", "IN", "KS", "KY", "LA"),
    *("MA", "MD", "MI", "MN", "MO", "MS", "NJ", "NV", "OH", "OK", "PA", "RI", "SC", "TN", "UT"),
    *("VA", "WA", "WI"),
)
_STAND_INS = (
    "Contacts are an assumed stand-in: every group has the mean number of California and North "
    "Carolina, and keeps their mean share within the group.",
    "Vaccination is an assumed stand-in: every group follows those two states' mean pace.",
    "Cases of unknown race are shared out like the same week's cases of known race. Deaths are "
    "those of known race, dated by their report.",
)


def build(code: str) -> Scenario:
    """A state's scenario, with a group for each race that had enough reports by the cut-off."""
    state, purpose = STATES[code], f"Projecting {STATES[code].name}"
    path = downloads.require(downloads.TRACKER, purpose)
    counts = _as_known(path, code)
    names = [name for name in _RACES if _has_enough(counts, name)]
    if "White" not in names or len(names) < 2:
        needs = {"weeks": _FEWEST_WEEKS, "deaths": UNSTABLE_BELOW}
        raise InputError(
            Message("too_few_reports", {"state": state.name, "cutoff": str(CUTOFF), **needs})
        )
    people = census.populations(
        downloads.require(downloads.CENSUS, purpose),
        state.name,
        (0, 65, 105),
        latinx_is_a_group=bool(counts["deaths"]["Latinx"].count()),
    )
    sizes = np.array([people[name].sum() for name in names])
    groups = [
        settings.Group(
            name=name, population=size, older=round(people[name][1] / size, 3), rollout=_DOSES
        )
        for name, size in zip(names, sizes, strict=True)
    ]
    index = hub.mobility(downloads.require(hub.MOBILITY, purpose), state.name)
    left_out = f"Other groups, {1 - sizes.sum() / state.residents:.0%} of residents, are left out."
    return Scenario(
        name=state.name,
        region=code,
        notes=(*_STAND_INS, left_out),
        groups=groups,
        contacts=settings.Contacts(**_contacts(sizes / sizes.sum())),
        disease=settings.Disease(to_death=_TO_REPORTED_DEATH),
        vaccine=settings.Vaccine(older=_OLDER_DOSES),
        reports=_weekly({measure: counts[measure][names] for measure in MEASURES}),
        mobility=mobility_of(index, hub.MOBILITY_CREDIT),
    )


def followed(path: Path, code: str, matching: dict[str, tuple[str, ...]]) -> Weekly:
    """The weeks after the cut-off, for the groups that `matching` lists under each measure."""
    counts = _new_counts(path, code, _LAST)
    later = {m: counts[m].loc[counts[m].index > CUTOFF, list(matching[m])] for m in MEASURES}
    return _weekly(later)


def _as_known(path: Path, code: str) -> dict[str, pd.DataFrame]:
    """Every week's counts. Those to the cut-off are mended without any later report."""
    early, whole = (_new_counts(path, code, last) for last in (CUTOFF, _LAST))
    counts = {m: pd.concat([early[m], whole[m][whole[m].index > CUTOFF]]) for m in MEASURES}
    # The share of cases with a race changes from week to week, which would pass for a wave.
    known = counts["cases"].drop(columns=ALL)
    shares = known.div(known.sum(axis=1).where(lambda total: total > 0), axis=0)
    return counts | {"cases": shares.mul(counts["cases"][ALL], axis=0).round()}


@cache
def _new_counts(path: Path, code: str, last: date) -> dict[str, pd.DataFrame]:
    """New counts in the weeks to `last`, as weeks × the tracker's groups and ALL."""
    weeks = [stamp.date() for stamp in pd.date_range(_FIRST, last, freq="7D")]
    found = {}
    for measure in MEASURES:
        table = tracker.read_state(path, code).counts[measure]
        table = table[table.index <= last + _TO_REPORT]
        groups, _ = repair(table[list(tracker.GROUPS)], table["Total"], by_total=True)
        total, _ = repair(table[["Total"]], table["Total"])
        running = groups.assign(**{ALL: total["Total"]})
        totals = {name: _on_sundays(running[name].dropna(), weeks) for name in running}
        found[measure] = pd.DataFrame(totals, weeks).diff().round()
    return found


def _on_sundays(running: pd.Series, weeks: list[date]) -> np.ndarray:
    """The running total as each week closed. A straight line bridges a short gap in the reports."""
    sundays = np.array([(week + _TO_REPORT).toordinal() for week in weeks])
    if running.empty:
        return np.full(len(weeks), np.nan)
    days = np.array([day.toordinal() for day in running.index])
    before = days[np.maximum(np.searchsorted(days, sundays, "right") - 1, 0)]
    after = days[np.minimum(np.searchsorted(days, sundays), len(days) - 1)]
    totals = np.interp(sundays, days, running.to_numpy(), left=np.nan, right=np.nan)
    return np.where(after - before <= _LONGEST_GAP, totals, np.nan)


def _has_enough(counts: dict[str, pd.DataFrame], name: str) -> bool:
    cases, deaths = (counts[m].loc[counts[m].index <= CUTOFF, name].iloc[3:] for m in MEASURES)
    is_current = cases.iloc[-2:].count() and deaths.iloc[-2:].count()
    weeks = min(cases.count(), deaths.count())
    return bool(is_current and weeks >= _FEWEST_WEEKS and deaths.sum() >= UNSTABLE_BELOW)


def _contacts(shares: np.ndarray) -> dict[str, list[list[float]]]:
    return {
        period: (daily * (kept * np.eye(len(shares)) + (1 - kept) * shares)).round(3).tolist()
        for period, (daily, kept) in _CONTACTS.items()
    }


def _weekly(counts: dict[str, pd.DataFrame]) -> Weekly:
    parts = {m: {name: values_of(table[name]) for name in table} for m, table in counts.items()}
    return Weekly(source=tracker.NAME, dates=list(counts["deaths"].index), **parts)
