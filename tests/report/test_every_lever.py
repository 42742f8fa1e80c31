"""Every lever on a companion page changes the result, or is greyed with the reason why not."""

import json
from datetime import date, timedelta

import pytest

from seirweb.errors import InputError
from seirweb.report.view import view_named
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import edited, value_at
from seirweb.studies.network.presets import with_counts

_PROJECTION = {
    "calibration.trajectories": 100,
    "calibration.members": 110,
    "calibration.steps": 4,
    "start": "2020-09-01",
}
_PROJECTION_AWAKE = {
    "measures.cut": 0.1,
    "reports.hidden": {"Black": [1] * 29},
    "vaccine.older": {"coverage": 0.7},
    "calibration.ranges.any_compliance": None,
    "groups.0.workplace_cut": 0.5,
}
_TOWN = {"population.residents": 1500, "sampling.keep": 5}
_TOWN |= {"population.totals.in_quarters": 0.3, "disease.initial_latent": 0.03}
_TOWN |= {"end": "2020-08-01", "reopening.schools_from": "2020-06-01"}
_TOWN_AWAKE = {"reopening.schools": 0.5, "essential.unevenness": 3}
_COUNTS = b"""date,cases,deaths
2020-03-25,25,0
2020-04-01,40,1
2020-05-01,70,4
2020-06-01,90,6
2020-07-20,150,7
"""
_FITTED = with_counts(_COUNTS, "synthetic.csv") | {"sampling.samples": 20, "sampling.replicates": 1}
_SMALL = {"region": "CT", "fitting.members": 50, "fitting.steps": 1}
_PRIOR = {"name": "a", "cfr": 0.01, "group": "Black", "group_cfr": 0.02, "group_cfr_sd": 0.002}
# A page as it opens, and the changes that wake the levers that are greyed there.
PAGES = {
    "herd": (
        "herd",
        "nyc",
        {"draws": 100, "mixing": "proportionate"},
        {"reduction.share": 0.2, "mixing": "assortative"},
    ),
    "projection": ("projection", "example", _PROJECTION, _PROJECTION_AWAKE),
    "projection by the paper": (
        "projection",
        "example",
        _PROJECTION | {"calibration.method": "paper"},
        _PROJECTION_AWAKE,
    ),
    "network": ("network", "town", _TOWN, _TOWN_AWAKE | _FITTED),
    "network's year": (
        "network",
        "town",
        _TOWN | _FITTED | {"year": {"members": 20, "steps": 2}},
        _TOWN_AWAKE | {"regained.work": 2},
    ),
    "mixing": ("experiments", "dc-mixing-recommended", _SMALL | {"levels": [0.1]}, {}),
    "priors": ("experiments", "ct-cfr-recommended", _SMALL | {"priors": [_PRIOR]}, {}),
    "states": ("experiments", "ten-regions", _SMALL | {"states": ["MT"]}, {}),
}
# These pages share their other levers with the one before, where they are moved.
ONLY = {
    "projection by the paper": ("outlook.compliance_spread", "calibration.count_error"),
    "priors": ("priors",),
    "states": ("states",),
}
_TEXTS = {"settings": "mixing.lockdown=0.5", "group": "Latinx"}


def other_values(lever, value):
    if lever.kind in ("choice", "switch"):
        return [choice for choice in lever.choices or (True, False) if choice != value]
    if lever.kind == "several":
        return [[choice] for choice in lever.choices if [choice] != value]
    if lever.kind == "date":
        day = date.fromisoformat(value or "2020-06-20")
        return [str(day + timedelta(weeks=weeks)) for weeks in (1, -1, -4)]
    if lever.kind == "text":
        return [_TEXTS.get(lever.path.rpartition(".")[2], "Elsewhere")]
    if lever.kind == "grid":
        first, *rest = value
        return [
            [first | {key: first[key] * 2}, *rest] for key in ("positive", "cfr") if key in first
        ]
    if lever.kind == "numbers":
        return [[each / 10 for each in value]]
    if isinstance(value, int):
        return [value + 1, 2 * value, value - 1]
    return [0.7 * value, 1.3 * value, 4 * value, 100 * value] if value else [0.2, 2]


def run(study, scenario, opened):
    return study.quick(scenario, opened) or study.run(scenario, None)


def shown(result):
    """What a page shows of a result, the quickest to make first. None of it echoes a setting."""
    view = view_named(result.scenario.study)
    yield json.dumps(result.summary["groups"])
    report = view.report(result)
    yield [report.findings, report.context]
    blocks = [block for section in view.sections(result, None) for block in section.blocks]
    yield [getattr(block, "table", None) or getattr(block, "rows", None) for block in blocks]


def changes_the_result(study, lever, result, before):
    """None if every other value is refused, which comes with a message."""
    scenario, found = result.scenario, None
    for value in other_values(lever, value_at(scenario.model_dump(mode="json"), lever.path)):
        try:
            after = run(study, edited(scenario, {lever.path: value}), result)
        except InputError:
            continue
        if any(now != was for now, was in zip(shown(after), before, strict=True)):
            return True
        found = False
    return found


@pytest.mark.parametrize("page", PAGES)
def test_every_lever_changes_the_result_or_says_why_it_cannot(page, mirror):
    name, preset, changes, waking = PAGES[page]
    study, wrong, acted, greyed = study_named(name), [], set(), set()
    first = edited(study.preset(preset), changes)
    for scenario in (first, edited(first, waking)):
        result = run(study, scenario, None)
        before = list(shown(result))
        for group in view_named(name).levers(scenario):
            for lever in group.controls:
                if lever.path in acted or not lever.path.startswith(ONLY.get(page, "")):
                    continue
                acts = changes_the_result(study, lever, result, before)
                (acted if acts else greyed).add(lever.path)
                if acts == bool(lever.disabled):
                    wrong.append(lever.path)
    assert wrong == []
    assert acted
    assert greyed <= acted
