"""When the model of a user's region starts and ends, and what that means for the counts."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np

from seirweb.measures import OUTCOMES
from seirweb.sources.uploads.counts import Counts, Series
from seirweb.studies.multipop.regions import states
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.checks import MAX_DAYS
from seirweb.studies.multipop.uploads.reports import running_totals
from seirweb.studies.validation import Frozen, fault

_BEFORE_LOCKDOWN = timedelta(days=21)
# A model that starts between these dates starts with COVID-19, and so has its first wave.
_OUTSET = date(2019, 11, 1), date(2020, 4, 15)


class Dates(Frozen):
    start: date | None = None
    lockdown: date | None = None
    reopening: date | None = None
    until: date | None = None


@dataclass(frozen=True)
class Timing:
    fields: dict[str, Any]  # of the scenario
    rises_only: bool  # the running totals began before the start
    notes: list[str]


def is_in_2020(series: Series) -> bool:
    return _OUTSET[0] <= series.dates[0] and series.dates[0].year <= 2020


def shares_period(base: Scenario, deaths: Series) -> bool:
    return base.start < deaths.dates[-1] and deaths.dates[0] < base.end


def timing(
    counts: Counts, given: Dates, base: Scenario | None, *, keeps_end: bool, is_seasonal: bool
) -> Timing:
    """The model's dates: as `given`, else as in `base`, else worked out from the deaths."""
    deaths = counts.measures[counts.outcome]
    end = base.end if base and keeps_end else _end(counts, base)
    if given.until:
        if given.until <= deaths.dates[0]:
            raise fault("until", f"Choose a date after the first report, {deaths.dates[0]}.")
        end = min(given.until, deaths.dates[-1])
    if given.start and not timedelta() < end - given.start < timedelta(days=MAX_DAYS):
        raise fault("start", f"Choose a date in the five years before {end}.")
    lockdown, reopening, notes = _interventions(given, base, end)
    lead = timedelta(days=OUTCOMES[counts.outcome].lead_days)
    start = given.start or (base.start if base else _start(deaths, lead, lockdown, end))
    fields = {"start": start, "lockdown": lockdown, "reopening": reopening, "end": end}
    fields |= {"until": None} if given.until else {}
    from_the_outset = not is_seasonal and _OUTSET[0] <= start < _OUTSET[1]
    covered = from_the_outset and start < deaths.dates[0]
    rises_only = not covered and _began_earlier(deaths, start)
    if rises_only:
        notes.append(
            f"The running totals hold {counts.outcome} from before the model's start, {start}, so "
            f"only their rises are fitted, and the figures count {counts.outcome} from then."
        )
    if end < deaths.dates[-1] and not given.until:
        notes.append(f"Reports after {end} are fitted only if a later last day is chosen.")
    if base or from_the_outset:
        return Timing(fields, rises_only, notes)
    if not is_seasonal:
        notes.append(
            f"Everyone is taken to be susceptible on {start}: earlier immunity is left out."
        )
    return Timing(fields | {"early_fatality": {"log_sd": 0}}, rises_only, notes)


def _end(counts: Counts, base: Scenario | None) -> date:
    """The model's last day. The tracker's data are cut before vaccines, which the model lacks."""
    first, *_, last = counts.measures[counts.outcome].dates
    if counts.is_tracker and first < states.END:
        return states.END if base else min(last, states.END)
    return last


def _interventions(
    given: Dates, base: Scenario | None, end: date
) -> tuple[date | None, date | None, list[str]]:
    lockdown, reopening = given.lockdown, given.reopening
    if base and base.lockdown and base.lockdown < end:
        lockdown, reopening = lockdown or base.lockdown, reopening or base.reopening
    if given.until and lockdown and given.until <= lockdown:
        return None, None, ["The lockdown is left out, as it follows the last day that is fitted."]
    if reopening and not lockdown:
        raise fault("lockdown", "A reopening needs a lockdown before it. Give its date too.")
    if lockdown and not reopening:
        note = "No reopening date is given, so the lockdown lasts to the end."
        return lockdown, end + timedelta(days=1), [note]
    return lockdown, reopening, []


def _start(deaths: Series, lead: timedelta, lockdown: date | None, end: date) -> date:
    """The model's first day: some weeks before the first reported death and the lockdown."""
    totals = running_totals(deaths)[1][deaths.groups].replace(np.inf, 0).sum(axis=1)
    first = int(np.argmax(totals.to_numpy() > 0))
    covers = deaths.periods[first] - 1 if deaths.periods else 0
    start = deaths.dates[first] - timedelta(days=covers) - lead
    earliest = end - timedelta(days=MAX_DAYS - 1)
    if lockdown and not earliest < lockdown < end:
        raise fault("lockdown", f"Choose a date in the five years before the last report, {end}.")
    if lockdown:
        start = min(start, lockdown - _BEFORE_LOCKDOWN)
    return max(start, earliest)


def _began_earlier(deaths: Series, start: date) -> bool:
    """Whether running totals hold deaths from before `start`, going by how fast they then rise."""
    if deaths.kind != "cumulative":
        return False
    totals = running_totals(deaths)[0][deaths.groups].dropna(how="all").ffill().sum(axis=1)
    days = np.array([(day - start).days for day in totals.index])
    if days[0] <= 0:
        return bool(totals[days <= 0].iloc[-1])
    first, later = np.interp([days[0], days[0] + 28], days, totals.cummax())
    daily = (later - first) / min(28, days[-1] - days[0])
    return bool(first > 10 + 1.5 * days[0] * daily)
