"""A scenario from a user's own files."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from seirweb.measures import MEASURES
from seirweb.sources import tracker
from seirweb.sources.uploads.answers import Question
from seirweb.sources.uploads.counts import Counts
from seirweb.sources.uploads.labels import TOTAL, UNKNOWN
from seirweb.sources.uploads.priors import Curve
from seirweb.studies.edits import edited
from seirweb.studies.multipop import method_defaults, paper_regions, regions, states, stored
from seirweb.studies.multipop.edits import stated_settings
from seirweb.studies.multipop.own.dates import Dates, shares_period, timing
from seirweb.studies.multipop.own.files import Base, Readings
from seirweb.studies.multipop.own.groups import (
    dap_flags,
    from_base,
    from_population,
    no_population,
    unmatched,
)
from seirweb.studies.multipop.own.people import contact_changes
from seirweb.studies.multipop.own.reports import deaths_of, observations_of, running_totals
from seirweb.studies.multipop.scenario import MAX_CELLS, REVISION, Calibration, Group, Scenario
from seirweb.studies.validation import validate

_USUAL_CELLS = MAX_CELLS // 2


class Details(Dates):
    """What the files do not say. All of it is optional."""

    name: Annotated[str, Field(max_length=120)] = ""
    calibration: Calibration = Calibration()


def scenario_of(read: Readings, details: Details, base: Base = None) -> Scenario:
    """The scenario of a user's counts. Its notes say all that was assumed on the way."""
    assert read.counts
    counts = _usable(read.counts)
    deaths, like = deaths_of(counts), _base(counts, read, details, base)
    if read.population:
        groups, notes = from_population(counts, read.population, like)
    else:
        assert like
        groups, notes = from_base(counts, like), []
    dated = like if like and shares_period(like, deaths) else None
    when = timing(counts, details, dated, keeps_end=isinstance(base, Scenario))
    names = [group.name for group in groups]
    remarks = counts.notes + (read.population.notes if read.population else [])
    remarks += unmatched(counts, names)
    content = _inherited(like, groups, with_dates=bool(dated)) | when.fields | _curve(read.curve)
    notes = [*content.get("notes", ()), *notes, *when.notes]
    content |= {
        "revision": REVISION,
        "name": details.name or content.get("name") or counts.region[:120] or "Your region",
        "groups": groups,
        "synthetic": counts.synthetic or bool(like and like.synthetic and not read.population),
        "calibration": _affordable(details.calibration, len(groups), when.fields),
        "observations": observations_of(counts, names, remarks, rises_only=when.rises_only),
        "notes": list(dict.fromkeys(notes + (read.curve.notes if read.curve else []))),
    }
    scenario = validate(Scenario, content)
    if counts.is_tracker and not read.population:
        had = base.observations if isinstance(base, Scenario) else None
        scenario = method_defaults.with_public_ages(scenario, had.deaths_by_age if had else None)
    changes: dict[str, Any] = {} if like else dap_flags(scenario, None)
    if read.matrix:
        contacts, notes = contact_changes(read.matrix, scenario.groups)
        changes |= contacts | {"notes": [*scenario.notes, *notes]}
    return edited(scenario, changes) if changes else scenario


def _usable(counts: Counts) -> Counts:
    first = tracker.FIRST_USABLE.get(regions.find_code(counts.region) or "")
    if not (counts.is_tracker and first):
        return counts
    measures = {name: series.between(first, date.max) for name, series in counts.measures.items()}
    if measures == counts.measures:
        return counts
    note = f"Reports before {first} are left out: they omit most groups."
    kept = {name: series for name, series in measures.items() if series.dates}
    return replace(counts, measures=kept, notes=[*counts.notes, note])


def _base(counts: Counts, read: Readings, details: Details, base: Base) -> Scenario | None:
    """The scenario that gives what the files do not. A state's residents come from the census."""
    if base is None and not read.population:
        base = regions.find_code(counts.region)
        if base not in states.STATES:
            raise Question(
                f"{counts.source} gives no populations. Add a file with each group's.",
                "--population FILE",
            )
    if isinstance(base, str):
        if base in paper_regions.REGIONS:
            base = stored.load(base).scenario
        elif base not in states.STATES:
            base = regions.load(base)
        elif read.population:
            return None
        else:
            base = states.build(base, _as_tracker(counts), details.until)
    if base is None or read.population or not details.calibration.follows_paper:
        return base
    # The paper's methods have groups of their own, which decide whose deaths are kept.
    own = {"what_if": None, "observations": None, "calibration": details.calibration}
    return method_defaults.prepared(edited(base, own | _curve(read.curve)))


def _as_tracker(counts: Counts) -> tracker.StateReports:
    def table(measure: str) -> pd.DataFrame:
        series = counts.measures.get(measure)
        totals = running_totals(series)[0] if series else pd.DataFrame(index=days)
        return totals.reindex(columns=[*tracker.GROUPS, UNKNOWN, TOTAL])

    deaths = counts.measures["deaths"]
    if strangers := [name for name in deaths.groups if name not in tracker.GROUPS]:
        raise no_population(counts, strangers, "the census")
    days = pd.Index(deaths.dates, dtype=object)
    tables = {name: table(name) for name, measure in MEASURES.items() if measure.tracker_prefix}
    return tracker.StateReports(tables, notes=(), source=counts.source)


def _inherited(base: Scenario | None, groups: list[Group], *, with_dates: bool) -> dict[str, Any]:
    """The base's settings, less any that belong to other people or another period."""
    if base is None:
        return {}
    content, dropped = stated_settings(base), set()
    content["notes"] = [note for note in base.notes if note not in method_defaults.NOTICES]
    if [group.population for group in groups] != [group.population for group in base.groups]:
        dropped |= {"notes", "initial_infectious"}
    if [group.name for group in groups] != base.names:
        dropped |= {"mixing"}
    if not with_dates:
        dropped |= {"region", "until", "early_fatality", "rt_curve", "initial_infectious"}
    return {name: value for name, value in content.items() if name not in dropped}


def _affordable(options: Calibration, groups: int, dates: Mapping[str, Any]) -> Calibration:
    """The options, with fewer members for many groups or years unless a number was asked for."""
    days = (dates["end"] - dates["start"]).days + 1
    most = _USUAL_CELLS // (groups * max(days, 1))
    if "members" in options.model_fields_set or options.members <= most:
        return options
    return options.model_copy(update={"members": max(most // 50 * 50, 50)})


def _curve(curve: Curve | None) -> dict[str, Any]:
    if curve is None:
        return {}
    fields = {"source": curve.source[:200], "start": curve.start, "values": curve.values}
    return {"rt_curve": fields}
