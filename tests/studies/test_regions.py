from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import seirweb
from seirweb import paths
from seirweb.studies.edits import edited
from seirweb.studies.multipop.evidence.likelihood import require_fittable
from seirweb.studies.multipop.evidence.periods import repaired
from seirweb.studies.multipop.regions import lookup, states, stored
from seirweb.studies.multipop.scenario.method import REVISION


def sizes(code):
    return {group.name: group.size for group in states.build(code).groups}


@pytest.fixture
def census(mirror, shared):
    table = pd.read_csv(shared / "data/us/population_state_race_age.csv")
    return lambda query: table.query(query)["population"].sum()


def test_where_latinx_is_a_category_the_races_exclude_it(census):
    assert sizes("CT")["Latinx"] == census("state == 'CT' and hispanic == 1")
    assert sizes("CT")["Asian"] == census(
        "state == 'CT' and hispanic == 0 and race in ['Asian', 'NHPI']"
    )
    assert sizes("DC")["Black"] == census("state == 'DC' and hispanic == 0 and race == 'Black'")


def test_where_hispanic_overlaps_the_races_it_is_not_a_group(census):
    assert "Latinx" not in sizes("MI")
    assert sizes("MI")["White"] == census("state == 'MI' and race == 'White'")


@pytest.mark.usefixtures("mirror")
def test_what_is_left_out_or_starts_late_is_said():
    scenario = states.build("CT")
    notes = " ".join(scenario.observations.notes)
    assert "Other" not in scenario.names
    assert "recorded as Other are left out" in notes
    assert "Multiracial: first reported on 2020-07-01" in notes
    assert scenario.observations.deaths["Multiracial"][0] is None
    assert scenario.reports.unknown_share(scenario.end) == pytest.approx(0.015, abs=5e-4)
    assert "no deaths reported: AIAN, Multiracial, NHPI" in " ".join(states.build("DC").notes)


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize(
    ("code", "group", "day"),
    [("DC", "White", "2020-11-15"), ("CA", "White", "2021-01-03"), ("WA", "White", "2021-01-17")],
)
def test_known_faulty_reports_are_left_out(code, group, day):
    scenario = edited(states.build(code), {"end": date(2021, 3, 7)})
    table, repairs = repaired(scenario, scenario.reports)
    assert np.isnan(table.loc[date.fromisoformat(day), group])
    assert any(day in repair for repair in repairs)


@pytest.mark.usefixtures("mirror")
def test_every_state_but_north_dakota_is_ready_to_fit():
    for code in set(states.STATES) - {"ND"}:
        require_fittable(states.build(code))
    with pytest.raises(seirweb.InputError, match=r"North Dakota .* no deaths by race"):
        states.build("ND")


@pytest.mark.usefixtures("mirror")
def test_a_state_outside_the_paper_can_be_fitted():
    result = seirweb.fit("Montana", members=300)
    assert result.fit.chi_squared_per_observation[-1] < 2
    assert [(group.name, group.dap) for group in result.scenario.groups] == [
        ("White", False),
        ("AIAN", True),
    ]
    assert "AIAN includes NHPI" in " ".join(result.scenario.notes)


@pytest.mark.usefixtures("mirror")
def test_nothing_after_until_decides_the_groups_or_who_is_a_dap():
    until, reports = date(2020, 7, 1), states.public_reports("MN")
    cut = {name: table.loc[:until] for name, table in reports.counts.items()}
    early = states.build("MN", until=until)
    assert early.groups == states.build("MN", replace(reports, counts=cut)).groups
    assert "Latinx" in set(states.build("MN").names) - set(early.names)


@pytest.mark.usefixtures("mirror")
@pytest.mark.parametrize("code", stored.STATES_2020)
def test_each_stored_fit_is_of_todays_state_and_holds_no_counts(code):
    fit, built = stored.load(code, REVISION), states.build(code)
    assert fit.scenario.observations is None
    assert stored.matching(edited(built, {"calibration": fit.scenario.calibration})) is fit
    assert fit.verdicts == lookup.dap_verdicts(built)


def test_the_stored_fits_are_small_and_open_with_no_download():
    assert sum(file.stat().st_size for file in (paths.DATA / "fits").rglob("*")) < 15e6
    assert set(lookup.choices()["COVID-19 in 2020"]) == set(states.STATES) - {"ND"}
    assert seirweb.simulate("Hawaii").fit
    assert lookup.dap_verdicts(lookup.load("HI"))["NHPI"].meets


def test_a_state_without_the_download_says_how_to_get_it():
    with pytest.raises(seirweb.InputError, match=r"Texas needs .* `seirweb data fetch`"):
        seirweb.fit("tx", until="2020-09-01")
    with pytest.raises(seirweb.InputError, match=r"Texas has no reported .* `seirweb data fetch`"):
        seirweb.fit("tx")


@pytest.mark.parametrize("name", ["toy_equal", "toy_70_30"])
def test_the_toy_presets_are_the_papers(mirror, reference, name):
    result = seirweb.simulate(name.replace("_", "-"))
    assert "rt.live's curve" in result.scenario.notes[0]
    fortran = pd.read_csv(reference / f"{name}.csv")
    for variable, column in (("deaths", "dead"), ("infectious", "infectious")):
        for group, rows in fortran.groupby("group"):
            ours = result.series.query(f"variable == '{variable}' and group == '{group}'")["q50"]
            tolerance = 1e-3 * rows[column].max()
            np.testing.assert_allclose(ours.iloc[rows["day"]], rows[column], atol=tolerance)


def test_without_rtlive_the_toys_say_whose_curve_they_use():
    assert "our own fit of Utah" in lookup.load("toy-equal").notes[0]
