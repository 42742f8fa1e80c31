"""In the paper's ten regions, its methods take Table 3's groups and the others the census's."""

import numpy as np

from seirweb.measures import MEASURES
from seirweb.sources import downloads, nchs, tracker
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import paper_regions, states, stored
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.contacts import PERIODS
from seirweb.studies.multipop.scenario.edits import stated_settings
from seirweb.studies.multipop.scenario.groups import Group
from seirweb.studies.multipop.scenario.observations import Observations

_NOT_IN_THE_TRACKER = [name for name, each in MEASURES.items() if not each.tracker_prefix]


def with_its_groups(scenario: Scenario) -> Scenario:
    """Swap the census's groups for Table 3's, or back. Any other groups are the user's own."""
    if (code := scenario.region) not in paper_regions.REGIONS:
        return scenario
    fit, is_table_3 = stored.load(code), scenario.method.is_from_paper
    wanted, other = fit.scenario.groups, _table_3_groups(code, fit.residents_by_age)
    notes = fit.scenario.notes
    if is_table_3:  # The stored notes are on the census's groups, but for the state's caveat.
        wanted, other = other, wanted
        notes = (states.CAVEATS[code],) if code in states.CAVEATS else ()
    if not _people(scenario.groups) <= _people(other):
        return scenario

    observations = scenario.observations
    is_public = observations is None or observations.source == tracker.NAME
    at_hand = is_public and downloads.find(downloads.TRACKER, scenario.as_of)
    reports = states.public_reports(code, scenario.as_of) if at_hand else None
    # A group with no deaths reported, as in Table 3's Delaware, could not be fitted.
    if reports:
        wanted = tuple(group for group in wanted if reports.deaths[group.name].count())
    elif scenario.reports:
        wanted = tuple(group for group in wanted if group.name in scenario.reports.counts)
    had = {group["name"]: group for group in stated_settings(scenario)["groups"]}
    groups = [
        had.get(group.name, {"name": group.name, "dap": group.dap})
        | {"population": group.population}
        for group in wanted
    ]
    names = [group.name for group in wanted]
    own_notes = [note for note in scenario.notes if note not in fit.scenario.notes]
    changes = {
        "groups": groups,
        "notes": [*notes, *own_notes],
        "observations": observations and _regrouped(code, observations, names, reports),
    }
    regrouped = edited(scenario, changes | _remixed(scenario, names))
    return regrouped.with_notice("table_3", applies=is_table_3)


def _table_3_groups(code: str, residents_by_age: tuple[float, ...]) -> tuple[Group, ...]:
    region = paper_regions.REGIONS[code]
    return tuple(
        Group(
            name=name,
            population=tuple(round(share * people, 1) for people in residents_by_age),
            dap=name in region.daps,
        )
        for name, share in region.shares.items()
    )


def _people(groups: tuple[Group, ...]) -> set[tuple[str, tuple[float, ...]]]:
    return {(group.name, group.population) for group in groups}


def _regrouped(
    code: str, observations: Observations, names: list[str], reports: tracker.StateReports | None
) -> Observations:
    """The observations of the groups in `names`, read afresh from `reports` if there are any."""
    content = observations.of_groups(names).model_dump()
    if reports:
        fresh = states.observations_of(code, reports, names)
        content |= fresh.model_dump(exclude={"serosurvey", *_NOT_IN_THE_TRACKER})
    ages = observations.deaths_by_age
    if ages and ages.source == nchs.NAME:
        ages = states.deaths_by_age(code, names) or ages
    return Observations(**content | {"deaths_by_age": ages and ages.of_groups(names)})


def _remixed(scenario: Scenario, names: list[str]) -> dict[str, list[list[float]]]:
    """R^C given pair by pair, for other groups. A new group mixes at the old pairs' median."""
    changes = {}
    shared = [name for name in names if name in scenario.names]
    new, old = ([among.index(name) for name in shared] for among in (names, scenario.names))
    for period in PERIODS:
        if isinstance(given := getattr(scenario.mixing, period), tuple):
            before = np.array(given)
            after = np.full((len(names),) * 2, np.median(before[~np.eye(len(before), dtype=bool)]))
            after[np.ix_(new, new)] = before[np.ix_(old, old)]
            np.fill_diagonal(after, 1)
            changes[f"mixing.{period}"] = after.tolist()
    return changes
