from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from seirweb.errors import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy.effects import Effects
from seirweb.studies.multipop.policy.presets import offered
from seirweb.studies.multipop.policy.ranking import rank
from seirweb.studies.multipop.regions import examples, stored
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.run.result import evaluate
from seirweb.studies.multipop.scenario.edits import as_what_if

BY_KEY = {preset.key: preset for preset in offered(stored.load("CT").scenario)}


@pytest.fixture(scope="module")
def fitted():
    fit = stored.load("CT")
    return evaluate(fit.scenario, fit.ensemble.first(16), fit.fit)


@pytest.fixture(scope="module")
def uncapped():
    """With the paper's flatter curve and no tilt, deaths are in proportion to the CFR."""
    fit = stored.load("CT", 1)
    return evaluate(fit.scenario, fit.ensemble.first(16), fit.fit)


def changed(result, changes):
    scenario = edited(as_what_if(result.scenario), changes)
    return evaluate(scenario, result.ensemble, result.fit, result.baseline or result)


def applied(result, key, reference="White"):
    return changed(result, BY_KEY[key].changes(result.scenario, reference))


def test_an_unchanged_lever_gives_exactly_zero(fitted):
    cfr = fitted.scenario.groups[1].cfr
    effects = Effects(Gaps.of(changed(fitted, {"groups.1.cfr": cfr, "mixing.before": 1e-3})))
    for change in (effects.averted, effects.gap_change, effects.ratio_change):
        assert_array_equal(change, 0)


@pytest.mark.parametrize(
    ("key", "first_effect"),
    [
        ("earlier-lockdown", date(2020, 3, 12)),
        ("later-reopening", date(2020, 5, 27)),
        ("equal-contacts", date(2020, 3, 19)),
    ],
)
def test_no_member_differs_before_a_preset_takes_effect(fitted, key, first_effect):
    now, then = applied(fitted, key).detail, fitted.detail
    differs = (now.to_date["infections"] != then.to_date["infections"]).any(axis=(1, 2))
    assert_array_equal(differs, now.days > fitted.scenario.day(first_effect))


@pytest.mark.parametrize("key", BY_KEY)
def test_a_preset_changes_deaths_once_however_often_it_is_applied(fitted, key):
    once = applied(fitted, key)
    assert np.abs(Effects(Gaps.of(once)).averted[-1]).min() > 0
    assert BY_KEY[key].changes(once.scenario, "White") == BY_KEY[key].changes(
        fitted.scenario, "White"
    )


def test_the_values_that_presets_give():
    toy = edited(
        examples.toy("toy-equal"),
        {"reopening": "2020-05-31", "mixing.reopened": [[1, 0.5], [0.002, 1]]},
    )
    assert BY_KEY["earlier-lockdown"].changes(toy, "NDAP") == {"lockdown": "2020-03-10"}
    assert BY_KEY["later-reopening"].changes(toy, "NDAP") == {"reopening": "2020-06-30"}
    assert list(BY_KEY["more-mixing"].changes(toy, "NDAP").values()) == [
        0.01,
        0.001,
        [[1, 1], [0.02, 1]],
    ]


def test_equal_contacts_lower_a_daps_transmission_even_if_renormalising_was_on(fitted):
    result = applied(changed(fitted, {"what_if.renormalise": True}), "equal-contacts")
    before, after, latinx = conditions_of(fitted.scenario), conditions_of(result.scenario), 2
    contacts = fitted.scenario.contacts
    cut = contacts.matrices(dap=False) / contacts.matrices(dap=True)
    assert_allclose(after.contacts[:, latinx], before.contacts[:, latinx] * cut)
    assert_array_equal(after.contacts[:, 0], before.contacts[:, 0])
    assert Effects(Gaps.of(result)).share_averted[latinx].min() > 0.05


def test_the_cap_lowers_rt_to_the_references_and_never_raises_it(fitted):
    before = members_of(fitted.scenario, fitted.ensemble).rt
    after = members_of(applied(fitted, "reference-rt", "Black").scenario, fitted.ensemble).rt
    assert_array_equal(after, np.where(before > before[:, [1]], before[:, [1]], before))
    assert (after < before).any()


def test_equal_fatality_removes_the_fatality_part_that_equal_priors_leave(fitted, uncapped):
    assert len({group.cfr for group in fitted.scenario.groups}) == 1
    assert np.abs(Gaps.of(fitted).split["fatality"][1]).min() > 0
    result = applied(fitted, "equal-fatality")
    assert_array_equal(Gaps.of(result).split["fatality"], 0)
    assert_allclose(result.totals["infections"], fitted.totals["infections"], rtol=1e-5)
    result, cfr = applied(uncapped, "equal-fatality"), uncapped.ensemble.cfr
    expected = uncapped.totals["deaths"][:-1] * cfr[0] / cfr
    assert_allclose(result.totals["deaths"][:-1], expected, rtol=1e-2)


@pytest.mark.parametrize(
    ("key", "changes", "reason"),
    [
        ("earlier-lockdown", {"lockdown": "2020-03-07"}, "too late"),
        ("earlier-lockdown", {"lockdown": None, "reopening": None}, "no lockdown dates"),
        ("later-reopening", {"reopening": "2021-02-01"}, "before any reopening"),
        ("equal-contacts", {"groups.DAP.dap": False}, "No group is marked"),
        ("reference-rt", {}, "ever above"),
        ("more-mixing", {"mixing": {"before": 0, "lockdown": 0, "reopened": 1}}, "by hand"),
    ],
)
def test_a_preset_that_cannot_apply_says_why(key, changes, reason):
    scenario = edited(examples.toy("toy-equal"), changes)
    assert reason in BY_KEY[key].unavailable(scenario, "NDAP")
    with pytest.raises(InputError, match=reason):
        BY_KEY[key].changes(scenario, "NDAP")


@pytest.mark.parametrize("start", [{}, {"what_if.cfr_as": "White", "reopening": "2020-06-27"}])
def test_each_step_of_the_ranking_is_the_what_if_that_it_names(fitted, start, monkeypatch):
    result = changed(fitted, start) if start else fitted
    drafted = rank(Gaps.of(replace(result)))  # A copy has no runs in the cache.
    monkeypatch.setattr("seirweb.studies.multipop.policy.drafts.first_draft", lambda scenario: None)
    result = replace(result)
    ranking = rank(Gaps.of(result))
    steps = {step.path: step for step in ranking.steps}
    assert len(steps) == 2 + 2 * 27 + 3 + 3 * 6 + 2
    sizes = [abs(np.median(step.gap)) for step in ranking.steps]
    assert sizes == sorted(sizes, reverse=True)

    counted = [result.scenario.names.index(name) for name in ranking.groups]
    paths = ["lockdown", "contacts.dap.reopened.gamma", "groups.1.dap", "what_if.cfr_as"]
    for path in [*paths, "groups.0.cfr", "groups.1.cfr", "groups.1.cfr_spread"]:
        moved = changed(result, {path: steps[path].value})
        excess = Gaps.of(moved).excess - Gaps.of(result).excess
        assert_allclose(steps[path].gap, excess[counted].sum(axis=0), atol=1e-6)
        deaths = moved.totals["deaths"] - result.totals["deaths"]
        assert_allclose(steps[path].total, deaths[-1], atol=0.01)

    # The page ranks on drafts. No effect is then off by more than 2% of the largest.
    errors = [np.median(step.gap) - np.median(steps[step.path].gap) for step in drafted.steps]
    assert 0 < np.abs(errors).max() < 0.02 * sizes[0]


def test_a_tenth_off_a_groups_cfr_takes_a_tenth_of_its_deaths_off_the_gap(uncapped):
    [step] = [step for step in rank(Gaps.of(uncapped)).steps if step.path == "groups.1.cfr"]
    assert_allclose(step.gap, -0.1 * uncapped.totals["deaths"][1], rtol=1e-2)


def test_against_the_hardest_hit_group_narrower_is_still_negative(fitted):
    result = changed(fitted, {"groups.Black.cfr": 0.03, "lockdown": "2020-03-03"})
    ranking = rank(Gaps.of(result, "Black"))
    steps = {step.path: step for step in ranking.steps}
    assert (ranking.is_excess, ranking.groups) == (False, ["White", "Latinx", "Asian"])
    assert steps["groups.1.cfr"].gap.max() < 0 < np.median(ranking.gap)
    assert "lockdown" not in steps  # A week earlier would be before the start.
