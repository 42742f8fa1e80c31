"""The headline rule, checked against the table under it by parsing both as a reader would."""

import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import seirweb
from seirweb.report.blocks import Figure
from seirweb.report.headlines import gap_move
from seirweb.report.multipop import view
from seirweb.report.multipop.curves import tables
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.levers.panel import levers
from seirweb.studies.edits import edited
from seirweb.studies.multipop.policy.presets import offered
from seirweb.studies.multipop.regions import lookup, stored
from seirweb.studies.multipop.run.result import evaluate
from seirweb.studies.multipop.scenario.edits import as_what_if


def small(code):
    fit = stored.load(code)
    return evaluate(fit.scenario, fit.ensemble.first(16), fit.fit)


def changed(result, changes):
    scenario = edited(as_what_if(result.scenario), changes)
    return evaluate(scenario, result.ensemble, result.fit, result)


def value(text):
    return float(text.replace(",", "").replace("−", "-"))


def column(result, heading):
    """The table's medians under the first heading that starts so, by group."""
    header, *rows = tables.groups_table(LabelledGaps.of(result)).rows
    at = next(n for n, (title, _) in enumerate(header) if title.startswith(heading))
    return {row[0][0]: value(row[at][0]) for row in rows if re.search(r"\d", row[at][0])}


def agrees(quoted, tabled):
    """To two significant figures, given that the table has rounded to three."""
    return value(quoted) == pytest.approx(tabled, rel=0.056, abs=0.011)


def text_of(result, reference=None):
    return view.opening(result, reference).findings[0]


@pytest.mark.parametrize("code", [*stored.STATES_2020, *stored.SEASONS])
def test_every_stored_headline_names_the_hardest_hit_sound_group_as_its_table_does(code):
    baseline = small(code)
    sound, reference = baseline.sound_groups, baseline.summary["reference_group"]
    ratios = {name: r for name, r in column(baseline, "Rate ÷").items() if name in sound}
    leads = [name for name in ratios if ratios[name] == max(ratios.values()) and reference in sound]
    unsound = set(baseline.scenario.names) - {*sound, reference}
    text = text_of(baseline)
    assert reference == "White"
    assert not any(name in text for name in unsound)
    assert "infect" not in text
    if leads:
        assert any(re.search(rf"{name}\)? residents (died|were admitted)", text) for name in leads)
        assert agrees(re.search(r"at (\S+) times the White rate", text)[1], ratios[leads[0]])
    else:
        assert text.startswith("No gap is claimed")

    for preset in offered(baseline.scenario):
        if preset.unavailable(baseline.scenario, reference):
            continue
        result = changed(baseline, preset.changes(baseline.scenario, reference))
        opening = view.opening(result)
        change, _, claim = opening.findings[0].partition(": ")
        assert change == opening.change != "No change"
        assert not any(name in opening.findings[0] for name in unsound)
        if claim.startswith(("anything from", "the model cannot say")):
            assert not opening.is_firm
            continue
        if effect := re.match(r"(\S+) (more|fewer)", claim):
            total = column(result, "Change in")["All"]
            assert (effect[2] == "more") == (total > 0)
            assert agrees(effect[1], abs(total))
        else:
            assert re.match("no clear change|no difference|whether .* neither is claimed", claim)
        if leads and "no difference" not in claim:
            [lead] = [name for name in leads if re.search(rf"gap for .*{name}\)? residents", claim)]
            if "The same goes for the gap" in claim:
                continue
            was, *now = re.findall(r"\d[\d.]*", claim.partition("gap for")[2])
            after = column(result, "Rate ÷")[lead]
            assert agrees(was, ratios[lead])
            assert all(agrees(quoted, after) for quoted in now)


def test_the_chosen_reference_holds_even_if_it_is_the_hardest_hit():
    california = small("CA")
    ratio = re.match(r"Latinx .*died.* (3\.\d) times .*White.*equal ages", text_of(california))[1]
    assert agrees(ratio, column(california, "Rate ÷")["Latinx"])
    against_latinx = view.opening(california, "Latinx")
    assert against_latinx.findings[0].startswith("Latinx residents were hit hardest. Next, ")
    assert against_latinx.tiles[0].label == "the Latinx death rate"
    assert view.opening(small("CT"), "AIAN").withheld


def test_without_a_white_group_the_reference_is_the_best_off_with_a_tenth_of_the_people():
    toy = lookup.load("toy-70-30")
    tiny = toy.groups[0].model_dump() | {"name": "Tiny", "cfr": 0.001}
    tiny["population"] = [people / 10 for people in tiny["population"]]
    groups = [toy.groups[0].model_dump() | {"cfr": 0.03}, toy.groups[1].model_dump(), tiny]
    scenario = edited(toy, {"groups": groups})
    assert seirweb.simulate(scenario).summary["reference_group"] == "DAP"
    assert seirweb.whatif(scenario, preset="equal-fatality").scenario.what_if.cfr_as == "DAP"


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        (2, 1.5, "narrows from 2.0 to 1.5"),
        (2, 3, "widens from 2.0 to 3.0"),
        (0.5, 0.8, "narrows from 0.50 to 0.80"),
        (2, 0.5, "reverses, from 2.0 to 0.50"),
        (2, np.linspace(0.7, 1.2, 9), "closes, from 2.0 to 0.95"),
        (2, np.linspace(0.8, 1.9, 9), "narrows from 2.0 to 1.4"),
        (2, np.linspace(1.2, 2.4, 9), "does not clearly change from 2.0"),
        (2, 2.02, "stays at about 2.0"),
    ],
)
def test_a_change_in_the_gap_is_named_for_its_direction(before, after, words):
    assert gap_move(np.full(9, before), np.zeros(9) + after) == words


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"contacts.dap.scale": 0.5}, r"50% fewer contacts.*more exposed[^:]*: \S+ fewer"),
        ({"contacts.dap.scale": 1.5}, r"50% more contacts.*more exposed[^:]*: \S+ more"),
        ({"reopening": "2020-05-28"}, "Reopening 1 day later: "),
        ({"groups.White.cfr_spread": 0.6}, "“White, Spread.* 60%: no clear change[^.]*deaths"),
        ({"severity.name": "levin-2020"}, "Severity by age as in “levin-2020”: "),
        ({}, "No change: no difference"),
    ],
)
def test_a_what_if_names_its_change_and_claims_only_a_clear_effect(changes, words):
    assert re.match(words, text_of(changed(small("CT"), changes)))


def test_every_figure_of_a_what_if_says_so_and_no_dots_hide_the_baseline(twin_fit):
    result = seirweb.whatif(twin_fit, preset="earlier-lockdown")
    overview, *others, fit = view.sections(None, result, None)
    drawn = [b for part in (overview, *others) for b in part.blocks if isinstance(b, Figure)]
    assert all("What-if: Lockdown a week earlier" in figure.scenario for figure in drawn)
    assert not any("What-if" in b.scenario for b in fit.blocks if isinstance(b, Figure))
    [deaths] = [figure for figure in drawn if figure.key == "deaths"]
    assert {trace["mode"] for trace in deaths.plot["data"]} == {"lines"}


def test_nothing_is_said_of_equal_ages_where_the_groups_have_the_same():
    result = seirweb.whatif("toy-70-30", scale_contacts=0.9)
    for each in (result, result.baseline):
        report = view.report(None, each)
        blocks = [block for part in view.sections(None, each, None) for block in part.blocks]
        words = f"{report.findings}{report.tiles}{[m.label for m in report.measures]}{blocks}"
        assert not re.search("equal ages|standardised", words, re.IGNORECASE)


def test_identical_groups_have_no_clear_gap():
    toy = lookup.load("toy-equal")
    same = edited(toy, {"groups.1": toy.groups[0], "groups.1.name": "Copy"})
    assert "No clear gap" in text_of(seirweb.simulate(same))


def test_a_poor_fit_takes_the_place_of_every_claim():
    rough = seirweb.fit("CT-twin", members=50, steps=1, until=date(2021, 3, 1))
    report = view.report(None, rough)
    assert (report.withheld, report.tiles, len(report.findings)) == (True, (), 1)
    assert "Do not rely on this fit" in report.findings[0]
    assert "Reports end on 3 January 2021" in " ".join(report.caveats)
    titles = [block.title for block in view.sections(None, rough, None)[0].blocks]
    assert not re.search("hit harder|peaked|reached", " ".join(titles))


def test_many_deaths_of_unknown_race_change_the_claim_itself():
    result = small("CT")
    result = replace(result, fit=result.fit.model_copy(update={"unknown_share": 0.4}))
    assert text_of(result).endswith("counting only deaths of known race.")
    assert re.match(r"40\.0% of deaths.*no known race", view.opening(result).warnings[0])


def test_the_papers_method_is_set_against_ours(mirror):
    opening = view.opening(seirweb.fit("CT", method="paper-2", members=100, steps=4))
    assert "equal ages" not in opening.findings[0]
    assert re.search(r"same ages.*Black .* 2\.\d times", opening.warnings[0])


def test_with_no_lockdown_a_lever_either_acts_or_says_why_not():
    undated = edited(lookup.load("toy-70-30"), {"lockdown": None, "reopening": None})
    assert re.search(r"\S+ fewer deaths", text_of(seirweb.whatif(undated, scale_contacts=0.8)))
    path = "contacts.dap.lockdown.gamma"
    idle = view.opening(seirweb.whatif(undated, changes={path: 0.1}))
    assert idle.withheld
    assert "no lockdown dates" in idle.context
    reasons = {each.path: each.disabled for group in levers(undated) for each in group.controls}
    assert "no lockdown dates" in reasons[path]
    assert (reasons["contacts.dap.scale"], reasons["mixing.before"]) == ("", "")
