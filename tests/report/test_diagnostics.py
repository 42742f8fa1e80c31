import json
from dataclasses import replace

import pytest

import seirweb
from seirweb.report.blocks import Figure
from seirweb.report.multipop.fit.diagnostics import blocks
from seirweb.report.multipop.fit.verdict import is_poor, verdict
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import examples
from seirweb.studies.multipop.run.fit_report import FitReport, barely_constrained

FIRST_RELEASE = {
    "cumulative_error", "chi_squared_per_observation", "observations", "members_replaced",
    "unknown_share", "early_fatality",
}  # fmt: skip


def figures(result):
    found = {block.key: block for block in blocks(result) if isinstance(block, Figure)}
    json.dumps([figure.plot for figure in found.values()], allow_nan=False)
    return found


def test_a_fit_has_every_diagnostic(twin_fit):
    assert set(figures(twin_fit)) == {"deaths_by_age", "chi_squared", "residuals", "prior_rt"}
    assert verdict(twin_fit).startswith("The fit is good.")
    fit = twin_fit.fit
    by_group = sum(s.chi_squared_per_observation * s.observations for s in fit.series)
    assert by_group / fit.observations == pytest.approx(fit.chi_squared_per_observation[-1])
    rt = next(shift for shift in fit.parameters if (shift.name, shift.group) == ("rt", "White"))
    assert rt.posterior[2] - rt.posterior[0] < (rt.prior[2] - rt.prior[0]) / 2


def test_the_weeks_before_the_first_report_and_the_last_three_are_marked(twin_fit):
    spans = [[str(a), str(b)] for a, b, _ in barely_constrained(twin_fit.scenario, twin_fit.fit)]
    assert spans == [["2020-02-27", "2020-04-12"], ["2020-12-13", "2021-01-03"]]
    assert twin_fit.summary["rt_barely_constrained"] == spans


def test_a_stored_fit_needs_no_observations_and_a_what_if_shows_its_baselines():
    stored = seirweb.simulate("CT")
    assert stored.scenario.observations is None
    assert set(figures(stored)) == {"deaths_by_age", "chi_squared", "prior_rt"}
    assert blocks(seirweb.whatif(stored, scale_contacts=0.5)) == blocks(stored)


def test_a_fit_by_the_first_release_gets_its_prior_drawn_again(twin_fit):
    old = replace(twin_fit, fit=FitReport(**twin_fit.fit.model_dump(include=FIRST_RELEASE)))
    before, again = (
        [float(row[1][0]) for row in figures(result)["prior_rt"].table[1:]]
        for result in (twin_fit, old)
    )
    assert again == pytest.approx(before, rel=0.06)


def test_a_fit_that_cannot_follow_the_data_is_called_poor():
    twin = examples.twin()
    deaths = [40 * count for count in twin.observations.deaths["Asian"]]
    changes = {"observations.deaths": {"Asian": deaths}, "truth": None}
    result = seirweb.fit(edited(twin, changes), members=60, steps=3)
    assert is_poor(result)
    for words in ("is poor", "deaths (Asian)"):
        assert words in verdict(result)
    assert "its deaths are not reported" in blocks(result)[0].items[0]


def test_a_forward_run_has_no_diagnostics():
    result = seirweb.simulate("toy-equal")
    assert (blocks(result), verdict(result), is_poor(result)) == ([], "", False)
