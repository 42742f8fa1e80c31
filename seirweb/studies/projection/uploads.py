"""Users' files as changes to a scenario: each reader gives new values by path."""

from datetime import date, timedelta
from typing import Any

from seirweb.errors import InputError
from seirweb.sources import weekly
from seirweb.studies.base import ALL
from seirweb.studies.edits import edited
from seirweb.studies.projection import drivers, example
from seirweb.studies.projection.scenario import MOST_WEEKS, Scenario
from seirweb.studies.projection.series import MAX_DATES, Weekly

_SYNTHETIC = "# Synthetic data, to show the layout"


def observed(scenario: Scenario, content: bytes, name: str) -> dict[str, Any]:
    """Counts to draw and score the projection against. Calibration never reads them."""
    counts = _weekly(scenario, content, name)
    weeks = scenario.projected_weeks
    if not set(weeks) & set(counts["dates"]):
        raise InputError(
            f"{name} has no counts for the projected weeks, which end from {weeks[0]} to "
            f"{weeks[-1]}. Add them, or move the last week fitted to test an earlier projection."
        )
    return {"observed": counts}


def reports(scenario: Scenario, content: bytes, name: str) -> dict[str, Any]:
    """Counts to calibrate to."""
    return {"reports": _weekly(scenario, content, name)}


def mobility(scenario: Scenario, content: bytes, name: str) -> dict[str, Any]:
    found = weekly.read_mobility(content, name, _region(scenario))
    reach = timedelta(weeks=MOST_WEEKS)
    dates = [day for day in _dates(found) if abs(day - scenario.start) <= reach]
    if not dates:
        raise InputError(
            f"{name} has no dates from {scenario.start} to {scenario.cutoff}. Add them."
        )
    pairs = [
        {
            "ego": None if ego == ALL else ego,
            "alter": None if alter == ALL else alter,
            "values": [series.get(day) for day in dates],
        }
        for (ego, alter), series in sorted(found.values.items())
    ]
    changes = {"mobility": _about(found, name) | {"dates": dates, "pairs": pairs}}
    drivers.mobility_level(edited(scenario, changes))  # Refuses now what a job would refuse later.
    return changes


def observed_template() -> str:
    return _as_csv(example.build().observed)


def reports_template() -> str:
    return _as_csv(example.build().reports)


def mobility_template() -> str:
    scenario = example.build()
    assert scenario.mobility
    pairs = [(ALL, ALL), *((ego, alter) for ego in scenario.names for alter in scenario.names)]
    rows = [
        f"{day},{ego},{alter},{value}"
        for day, value in zip(
            scenario.mobility.dates, scenario.mobility.pairs[0].values, strict=True
        )
        for ego, alter in pairs
    ]
    return "\n".join([_SYNTHETIC, "date,ego,alter,mobility", *rows, ""])


def _as_csv(counts: Weekly | None) -> str:
    assert counts
    rows = [
        f"{day},{name},{counts.cases[name][week]:.0f},{counts.deaths[name][week]:.0f}"
        for week, day in enumerate(counts.dates)
        for name in counts.cases
    ]
    return "\n".join([_SYNTHETIC, "date,group,cases,deaths", *rows, ""])


def _weekly(scenario: Scenario, content: bytes, name: str) -> dict[str, Any]:
    found = weekly.read_counts(content, name, _region(scenario), scenario.cutoff)
    dates = _dates(found)
    if len(dates) > MAX_DATES:
        raise InputError(f"{name} is over the limit of {MAX_DATES:,} weeks. Remove some.")
    counts: dict[str, Any] = _about(found, name)
    counts |= {"dates": dates, "synthetic": found.synthetic}
    for (part, group), series in sorted(found.values.items()):
        counts.setdefault(part, {})[group] = [series.get(day) for day in dates]
    return counts


def _region(scenario: Scenario) -> weekly.Region:
    codes = [code for code in (scenario.region, scenario.location) if code]
    return weekly.Region(scenario.names, [scenario.name, *codes] if codes else [])


def _dates(found: weekly.Series) -> list[date]:
    return sorted({day for series in found.values.values() for day in series})


def _about(found: weekly.Series, name: str) -> dict[str, Any]:
    return {"source": name[:300], "notes": [note[:300] for note in dict.fromkeys(found.notes)]}
