import numpy as np
import pytest

from seirweb.errors import InputError
from seirweb.models.projection import kernel
from seirweb.studies.edits import edited
from seirweb.studies.projection import example, noise, study
from seirweb.studies.projection.result import Result
from seirweb.studies.projection.window import Window

TRUTH = example.Truth()
TINY = {"calibration.members": 100, "calibration.steps": 4, "calibration.trajectories": 100}


@pytest.fixture(scope="module")
def synthetic():
    return example.build(TRUTH, seed=3)


def holds(members, truth):
    low, high = np.quantile(members, [0.01, 0.99], axis=-1)
    return np.all((low <= truth) & (truth <= high))


def test_the_recommended_method_recovers_known_parameters(synthetic):
    # The truth has no season and no caution.
    changes = {"members": 800, "steps": 12, "drift.caution": 0}
    result = study.run(edited(synthetic, {f"calibration.{k}": v for k, v in changes.items()}))
    fit = result.fit
    assert holds(fit.compliance, TRUTH.compliance)
    assert holds(fit.mean_reporting, TRUTH.reporting)
    assert holds(fit.fatality, TRUTH.fatality)
    # The data pin the ratios of exposure and of deaths to cases, inside their priors.
    exposed = np.median((1 - fit.compliance) / (1 - fit.compliance[0]), axis=1)
    truly = 1 - np.array(TRUTH.compliance)
    np.testing.assert_allclose(exposed, truly / truly[0], rtol=0.2)
    per_case = fit.fatality / fit.reporting  # at the cut-off, where drift leaves it least sure
    assert holds(per_case, np.divide(TRUTH.fatality, TRUTH.reporting))
    assert np.log(per_case).std(axis=1).max() < 0.2
    score = result.summary["scores"]["deaths"]["All"]
    assert score["coverage_90"] >= 0.8
    assert score["wis"] < score["flat_persistence"]["wis"]


def test_the_papers_method_recovers_known_parameters(synthetic):
    changes = {"method": "paper", "count_error": 0.06, "trajectories": 100}
    scenario = edited(synthetic, {f"calibration.{key}": value for key, value in changes.items()})
    steps = []
    result = study.run(scenario, lambda done, total: steps.append(done / total))
    fit = result.fit
    assert (steps[0], steps[-1]) == (0, 1)
    assert np.median(fit.transmission) == pytest.approx(TRUTH.transmission, rel=0.15)
    np.testing.assert_allclose(np.median(fit.compliance, axis=1), TRUTH.compliance, atol=0.1)
    np.testing.assert_allclose(np.median(fit.mean_reporting, axis=1), TRUTH.reporting, rtol=0.25)
    # As the abstract has them: the fatality rate, and the start of the projection.
    cases, deaths = Window(scenario).counts
    ratio = np.median(fit.fatality / fit.reporting, axis=1)
    np.testing.assert_allclose(ratio, deaths.sum(axis=0) / cases.sum(axis=0), rtol=0.01)
    active = [at + part for at in (0, kernel.COMPLYING) for part in (kernel.E1, kernel.I1)]
    expected = cases[-1, :, None] / fit.reporting - deaths[-1, :, None]
    np.testing.assert_allclose(fit.state[..., active].sum(axis=-1).T, expected, rtol=1e-5)
    assert np.ptp(result.totals["deaths"][-1]) > 0


def test_nothing_after_the_cutoff_has_a_say(synthetic):
    early = edited(synthetic, TINY | {"cutoff": "2020-07-25", "end": "2020-11-14"})
    spoiled = {
        "reports.cases.White.14": 1e6,
        "reports.deaths.Black.13": 0,
        "mobility.pairs.0.values.12": 500,
        "observed": None,
    }
    first, second = (study.run(scenario) for scenario in (early, edited(early, spoiled)))
    np.testing.assert_array_equal(first.weekly, second.weekly)
    assert first.summary["scores"] != second.summary["scores"]
    inside = study.run(edited(early, {"reports.deaths.Black.12": 0}))
    assert not np.array_equal(first.weekly, inside.weekly)


def test_gaps_and_suppressed_deaths_are_fitted(synthetic):
    weeks = len(synthetic.reports.dates)
    changes = {
        "reports.deaths.Black": [0] * weeks,
        "reports.hidden": {"Black": [2] * weeks},
        "reports.cases.White.0": None,
        "reports.cases.Latinx.28": None,
        "calibration.hidden_as": 3,
        "calibration.start_from": "reports",
    }
    scenario = edited(synthetic, TINY | changes)
    assert np.all(Window(scenario).counts[1, :, 1] == 6)
    result = Result(scenario, study.calibrate(scenario))
    assert result.fit.hidden.tolist() == [0, 1, 0]
    assert np.isfinite(result.weekly).all()


def test_the_noise_in_a_series_is_measured_and_drawn_alike():
    expected = np.full((2, 400, 2, 1), 3000.0) * np.linspace(1, 3, 400)[:, None, None]
    relative = np.array([[0.1, 0.3], [0.2, 0.08]])
    counts = noise.reported(expected, relative, seed=1)[..., 0]
    np.testing.assert_allclose(noise.relative_error(counts), relative, rtol=0.15)
    np.testing.assert_allclose(counts.mean(axis=1), 6000, rtol=0.04)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"reports": None, "synthetic": False}, "no weekly cases and deaths"),
        ({"reports.cases": {}}, "White has cases for 0 weeks"),
        ({"groups.Black.population": 1000}, "not running totals"),
        ({"cutoff": "2020-12-12"}, "Move the cut-off back"),
        ({"cutoff": "2020-11-13"}, "Choose a Saturday"),
        ({"cutoff": "2020-05-16"}, "8 to 60 weeks"),
        ({"end": "2030-01-01"}, "1 to 52 weeks"),
        ({"calibration.members": 10**6}, "5,000 or less"),
        ({"calibration.members": 200}, "at least 300"),
        ({"calibration.ranges.reporting.high": 0.1}, "more than 0.15"),
        ({"holiday.peak": "2020-01-01"}, "after 2020-11-15"),
        ({"reference": "Nobody"}, "Choose one of White"),
        ({"groups.Black.name": "white"}, "name of its own"),
        ({"contacts.pandemic": [[1, 2, 3]]}, "3 rows of 3"),
        ({"vaccine.coverage_on": "2020-12-01"}, "before 2020-12-01"),
    ],
)
def test_an_impossible_scenario_is_refused_before_any_job(synthetic, changes, words):
    with pytest.raises(InputError, match=words):
        study.STUDY.check(edited(synthetic, changes))
