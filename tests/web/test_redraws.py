"""A redraw runs no model that it has run before, and sends only what has changed."""

import json
import operator
import re
from functools import reduce

import pytest
from dash import Patch, html, no_update
from plotly.io.json import to_json_plotly

from seirweb.models.herd.epidemics import Epidemics
from seirweb.models.multipop import solver
from seirweb.web import patching
from seirweb.web.explore import results
from seirweb.web.page_source import Source
from seirweb.web.study import page as study_page

LOOK = results.DisplayChoices(["White", "Black"], "White")


@pytest.fixture
def calls(monkeypatch):
    def count(owner, name):
        made, original = [], getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: made.append(1) or original(*a, **k))
        return made

    return count


@pytest.mark.parametrize(
    ("region", "tab"),
    [*(("CT", tab) for tab in ("curves", "gaps", "levers", "fit")), ("flu-2023-24", "doses")],
)
def test_no_display_switch_runs_the_model(calls, region, tab):
    runs, look = calls(solver, "_integrate"), LOOK._replace(tab=tab)
    changes = {"contacts.dap.scale": 0.9 + len(tab) / 1e3 + ord(tab[0]) / 1e6}  # in no cache
    results.drawn(Source(region), changes, look)
    assert runs
    runs.clear()
    switches = {"log": True, "units": "count", "panels": True, "groups": ["Latinx"]}
    for name, value in (switches | {"reference": "Black"}).items():
        results.drawn(Source(region), changes, look._replace(**{name: value}))
        # Two of the ranked levers give every group the reference's values, so they are new ones.
        assert len(runs) == (2 if (tab, name) == ("levers", "reference") else 0), name


def test_a_studys_tab_is_solved_when_it_is_first_opened_and_never_again(calls):
    steps, source, changes = calls(Epidemics, "advance"), Source("nyc", study="herd"), {"r0": 2.71}
    tabs = [tab["value"] for tab in study_page._drawn(source, changes, "").tabs]
    for is_new in (True, False):
        steps.clear()
        for tab in tabs:
            study_page._drawn(source, changes, tab)
        assert bool(steps) == is_new


def applied(update, before):
    """What a browser has after an update."""
    if update is no_update:
        return before
    if not isinstance(update, Patch):
        return json.loads(to_json_plotly(update))
    for step in json.loads(to_json_plotly(update))["operations"]:
        *way, last = step["location"]
        reduce(operator.getitem, way, before)[last] = step["params"]["value"]
    return before


def test_updates_add_up_to_the_whole_page_and_a_switch_sends_a_part():
    moved = {"contacts.dap.scale": 0.9}
    states = [({}, LOOK), (moved, LOOK), (moved, LOOK._replace(log=True))]
    states += [({"contacts.dap.scale": 0.8}, LOOK), (moved, LOOK._replace(tab="gaps")), ({}, LOOK)]
    shown, sent, kinds = [None] * 4, None, []
    for changes, look in states:
        drawn = results.drawn(Source("CT"), changes, look)
        updates, sent = patching.updates(drawn, sent)
        shown = list(map(applied, updates, shown))
        assert shown == json.loads(to_json_plotly(list(drawn)))
        kinds.append(updates)
    *words, figures = kinds[2]
    assert all(part is no_update for part in words)
    assert isinstance(figures, Patch)


def test_only_the_changed_property_is_sent():
    _, sent = patching.updates([[html.P("same"), html.P("old")]], None)
    [patch], _ = patching.updates([[html.P("same"), html.P("new")]], sent)
    [step] = patch.to_plotly_json()["operations"]
    assert (step["location"], step["params"]) == ([1, "props", "children"], {"value": "new"})


def test_the_assumed_share_alone_changes_the_tab_of_doses_and_not_the_finding():
    look, source = LOOK._replace(tab="doses"), Source("flu-2023-24")
    usual, other = (
        results.drawn(source, changes, look) for changes in ({}, {"what_if.unreached.most": 0.9})
    )
    assert str(usual.finding) == str(other.finding)
    usual_most, other_most = (
        int(re.search(r"averts most: ([\d,]+)", str(each.body))[1].replace(",", ""))
        for each in (usual, other)
    )
    assert other_most < usual_most
