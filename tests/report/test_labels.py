"""Every setting has one label in words, which the page, Compare and the briefing share."""

import re
from typing import get_args

import pytest
from pydantic import BaseModel

from seirweb.report.assumptions import assumptions, differences
from seirweb.report.view import view_named
from seirweb.studies import catalog
from seirweb.studies.edits import edited, is_within
from seirweb.studies.multipop import next_fit
from seirweb.studies.multipop.regions import lookup

# These name a run or its baseline, and do not change its numbers. `synthetic` is every study's.
NOT_SETTINGS = {
    "format", "study", "name", "notes", "notices", "region", "synthetic", "what_if.baseline",
}  # fmt: skip
SHOWN_BY = {
    "until": next_fit.UNTIL,
    "observations.serosurvey": next_fit.SURVEY,
    "groups.name": "groups.population",  # whose label holds the name
}
# Between them, they take each branch of their study's declaration.
EXAMPLES = [
    ("multipop", "CT", {}),
    ("multipop", "CT-twin", {}),
    ("multipop", "toy-equal", {}),
    ("multipop", "toy-equal", {"lockdown": None, "reopening": None}),
    ("multipop", "flu-2023-24", {}),
    ("experiments", "ct-cfr", {}),
    ("experiments", "dc-mixing", {}),
    ("experiments", "ten-regions", {}),
    ("herd", "nyc", {}),
    ("projection", "example", {}),
    ("projection", "example", {"calibration.method": "paper"}),
    ("network", "washtenaw", {}),
    ("network", "washtenaw-2020", {}),
    ("network", "town", {"sampling.calibrate": False}),
]


@pytest.fixture(params=EXAMPLES, ids=str)
def scenario(request):
    study, code, changes = request.param
    return edited(catalog.study_named(study).preset(code), changes)


def declared(scenario):
    """Each lever by its path; the first declaration counts."""
    groups = view_named(scenario.study).levers(scenario)
    parts = [part for group in groups for part in (group, *group.folds)]
    levers = [lever for part in parts for lever in (*part.levers, *part.fixed)]
    return {lever.path: lever for lever in reversed(levers)}


def models_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [model for part in get_args(annotation) for model in models_in(part)]


def unlabelled(model, labelled, prefix=""):
    """The paths in a pydantic model that no label covers. A list's positions are left out."""
    for name, field in model.model_fields.items():
        path = prefix + name
        if path in NOT_SETTINGS or SHOWN_BY.get(path) in labelled or path in labelled:
            continue
        inner = models_in(field.annotation)
        if inner and any(is_within(other, path) for other in labelled):
            yield from unlabelled(inner[0], labelled, f"{path}.")
        else:
            yield path


def test_every_setting_has_a_label(scenario):
    labelled = {re.sub(r"\.\d+", "", path) for path in declared(scenario)}
    assert list(unlabelled(type(scenario), labelled)) == []


def test_the_walk_finds_a_setting_that_has_lost_its_label():
    scenario = lookup.load("CT")
    labelled = {re.sub(r"\.\d+", "", path) for path in declared(scenario)}
    lost = {"groups.cfr", "calibration.paper.time_sd.to_death", "initial_infectious"}
    assert set(unlabelled(type(scenario), labelled - lost)) == lost


def test_labels_are_words_and_tell_settings_apart(scenario):
    labels = [lever.full_label for lever in declared(scenario).values()]
    assert len(set(labels)) == len(labels)
    for label in labels:
        assert label[0].isupper(), label
        assert not re.search(r"[a-z]{2}[._][a-z]{2}", label), label


@pytest.mark.parametrize(
    ("path", "value", "label", "shown"),
    [
        ("calibration.unknown", "shared", "Deaths of unknown race", "shared in proportion"),
        ("calibration.also", ["admissions"], "Also fit", "Hospital admissions"),
        ("initial_infectious", 40, "People infectious on the first day", "40"),
        ("until", "2020-10-01", "Use data up to", "2020-10-01"),
        (
            "contacts.dap.lockdown.gamma",
            0.4,
            "Working-age contacts, 20–49 (γ), More exposed, lockdown",
            "0.4",
        ),
    ],
)
def test_compare_names_a_change_as_the_page_does(path, value, label, shown):
    before = lookup.load("CT")
    _, [(heading, _), _, (after, _)], *_ = differences(
        [before, edited(before, {path: value})], "AB"
    )
    assert (heading, after) == (label, shown)


def test_a_calibration_differs_from_its_prior_in_one_row():
    fitted = edited(lookup.load("CT"), {"calibration": {}})
    _, *rows = differences([edited(fitted, {"calibration": None}), fitted], "AB")
    assert [[text for text, _ in row] for row in rows] == [["Calibrated", "no", "yes"]]


def test_the_briefing_lists_a_row_of_levers_under_the_pages_label():
    listed = {each.label: each.value for each in assumptions(lookup.load("CT"))}
    row = listed["Working-age contacts, 20–49 (γ)"]
    assert re.findall(r"(More|Less) exposed\W+(\w+) ([\d.]+)", row) == [
        ("More", "lockdown", "0.55"),
        ("Less", "lockdown", "0.5"),
        ("More", "reopened", "0.7"),
        ("Less", "reopened", "0.7"),
    ]
    assert "Other spreads" not in listed  # Only the paper's methods use them.
