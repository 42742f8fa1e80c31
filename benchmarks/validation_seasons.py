"""The influenza seasons, against CDC's figures, known truths and the weeks that followed."""

from datetime import timedelta

import numpy as np
import pandas as pd
from validation_common import saved, span, table

import seirweb
from seirweb.inference import scores
from seirweb.inference.counts import with_noise
from seirweb.models.multipop.ages import in_bands
from seirweb.report.numbers import cell, signed
from seirweb.studies.edits import Changes, edited
from seirweb.studies.multipop.fit.rt_prior import rt_prior_of
from seirweb.studies.multipop.regions import seasons, stored
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario, disease_files
from seirweb.studies.multipop.scenario.observations import CountsByAge, Observations, Reports
from seirweb.studies.statistics import estimate

SEASON = "flu-2023-24"
WEEKS, CUT_OFFS = 4, (6, 9, 12, 15, 18, 21)  # weeks after the season's first
LARGE_GROUP = 1e6
TWINS = [(seed, immune) for immune in (0.15, 0.35, 0.55) for seed in range(4)]


def rates() -> str:
    misses = []
    for code in stored.SEASONS:
        burden, cdc = seirweb.simulate(code).burden, seasons.published(stored.SEASONS[code])
        ours = np.median([burden.crude(), burden.standardised()], axis=-1)
        for n, name in enumerate(cdc.by_race.columns):
            theirs = np.array([cdc.by_race[name].sum(), cdc.age_adjusted[name].sum()])
            off = ours[:, n] / theirs - 1
            misses.append((burden.sizes[n] > LARGE_GROUP, *np.abs(off)))
    found = pd.DataFrame(misses, columns=["large", "crude", "adjusted"])
    crude, adjusted = found["crude"][found["large"]].max(), found["adjusted"].max()
    return (
        f"Season totals are within {crude:.1%} of CDC's in every group of over a million people. "
        f"Age-adjusted rates are within {adjusted:.1%} in every group."
    )


def direct_protection() -> str:
    """The share of admissions that the season's vaccination prevented, with the spread held."""
    fitted, cdc, vaccine = (
        seirweb.simulate(SEASON),
        seasons.published(stored.SEASONS[SEASON]),
        _vaccine(),
    )
    plan, bands = fitted.scenario.vaccination, in_bands(vaccine.ages, "admissions")
    nobody = seirweb.whatif(fitted, preset="no-vaccination").direct
    early = seirweb.whatif(fitted, changes={"vaccination.start": "2022-09-01"}).direct
    assert plan
    assert nobody
    assert early
    without, rolled_out, at_once = (
        bands @ np.nanmean(each.burden.outcomes.sum(axis=0), axis=-1)
        for each in (nobody, fitted, early)
    )
    # An admission follows its infection by five days, and a week's middle is three before its end.
    protected = plan.protected(np.array([(day - plan.start).days - 8 for day in cdc.by_age.index]))
    firsts = list(map(int, cdc.by_age.columns))
    people = in_bands(firsts, "admissions") @ fitted.scenario.populations.sum(axis=0)
    group = np.searchsorted(vaccine.ages, firsts, side="right") - 1
    rows = []
    for k, name in enumerate(("0-4", "5-17", "18-49", "50-64", "65+")):
        full = vaccine.coverage[k] * vaccine.against_severe[k]
        weekly = (cdc.by_age.to_numpy() * people)[:, group == k].sum(axis=1)
        by_hand = 1 - weekly.sum() / (weekly / (1 - full * protected)).sum()
        shares = (full, 1 - at_once[k] / without[k], by_hand, 1 - rolled_out[k] / without[k])
        rows.append([name, *(f"{share:.1%}" for share in shares)])
    header = ["Age", "Coverage × effectiveness", "Model, all vaccinated beforehand"]
    return table([*header, "By hand, with the roll-out", "Model, with the roll-out"], rows)


def _vaccine() -> disease_files.VaccineTable:
    vaccine = disease_files.find("influenza").vaccine
    assert vaccine
    return vaccine


def immunity() -> str:
    """The admissions that no vaccination would add, under three assumptions about immunity."""
    rows = []
    for immune in (0.0, 0.35, 0.6):
        fitted = seirweb.fit(SEASON, changes={"disease.immune": immune})
        assert fitted.fit
        nobody = seirweb.whatif(fitted, preset="no-vaccination").summary["groups"]["All"]
        changes = nobody["admissions_change_direct"], nobody["admissions_change"]
        cells = [cell(at["q05"], at["q50"], at["q95"], signed) for at in changes]
        misfit = f"{fitted.fit.chi_squared_per_observation[-1]:.2f}"
        rows.append([f"{immune:.0%}", misfit, *(f"{middle} ({ends})" for middle, ends in cells)])
    return table(["Immune at the start", "χ²", "Direct effect", "Whole effect"], rows)


def blank_season() -> Scenario:
    usual = stored.load("flu-2022-23").scenario
    return edited(usual, {"synthetic": True, "region": "", "calibration": None})


def twin(seed: int, immune: float) -> tuple[Result, Scenario]:
    """A season's truth, and a scenario of its reports that assumes the usual immunity."""
    rng, blank = np.random.default_rng(seed), blank_season()
    true = edited(blank, {"disease.immune": immune})
    days = np.arange(true.days)
    # A winter's swing in transmission, of a kind that the prior does not know.
    swing = 1 + 0.1 * np.cos(2 * np.pi * (days - rng.uniform(70, 120)) / 365)
    rt = rt_prior_of(true).median(days) * swing * rng.uniform(0.92, 0.98)
    changes: Changes = {}
    for n, group in enumerate(true.groups):
        start = {"exposed": 1e-4 * group.size, "infectious": 1e-4 * group.size}
        changes[f"groups.{n}.course"] = start | {"rt": (rt * rng.uniform(0.95, 1.1)).tolist()}
        changes[f"groups.{n}.cfr"] = group.cfr * rng.lognormal(0, 0.3)
        changes[f"groups.{n}.cfr_spread"] = 0
    truth = seirweb.simulate(edited(true, changes))
    to_date, by_age = (
        truth.bands["admissions"][0, :, :-1],
        truth.burden.outcomes[..., 0].sum(axis=0),
    )
    return truth, with_reports(blank, to_date, by_age, rng)


def with_reports(
    blank: Scenario, to_date: np.ndarray, by_age: np.ndarray, rng: np.random.Generator
) -> Scenario:
    """Noisy reports of admissions to date, (days, G), and of the season's by age band."""
    counts = with_noise(np.diff(to_date[7::7], axis=0), rng, error=0.1)
    dates = tuple(blank.start + timedelta(weeks=week + 2) for week in range(len(counts)))
    by_group = dict(zip(blank.names, counts.T.tolist(), strict=True))
    firsts = _vaccine().ages
    ages = rng.poisson(in_bands(firsts, "admissions") @ by_age)
    observations = Observations(
        source="synthetic reports",
        admissions=Reports(dates=dates, counts=by_group, periods=(7,) * len(dates)),
        admissions_by_age=CountsByAge(
            source="synthetic", ages=firsts, counts={"All": ages.tolist()}
        ),
    )
    return edited(blank, {"observations": observations})


def averted(result: Result) -> dict[str, np.ndarray]:
    """The admissions that the vaccination that happened averted, in a sealed population."""
    nobody = seirweb.whatif(result, preset="no-vaccination", unreached=0)
    assert nobody.direct
    each = {"Direct": nobody.direct, "Whole": nobody}
    return {
        k: v.totals["admissions"][-1] - result.totals["admissions"][-1] for k, v in each.items()
    }


def twins() -> str:
    found = []
    for seed, immune in TWINS:
        truth, scenario = twin(seed, immune)
        true, fitted = averted(truth), averted(seirweb.fit(scenario))
        for effect in true:
            at, actual = estimate(fitted[effect]), float(true[effect][0])
            found.append((effect, at["q50"] / actual, at["q05"] <= actual <= at["q95"]))
    cases = pd.DataFrame(found, columns=["effect", "ratio", "covered"])
    rows = [
        [effect, span(part["ratio"], ".2f"), f"{part['covered'].sum()} of {len(part)}"]
        for effect, part in cases.groupby("effect")
    ]
    return table(["Effect", "Estimate over truth", "In the 90% interval"], rows)


def forecasts() -> str:
    found = pd.concat(_scored(code, week) for code in stored.SEASONS for week in CUT_OFFS)
    rows = [
        [by, key, *_score_and_coverage(part)]
        for by in ("season", "weeks_ahead", "from_week")
        for key, part in found.groupby(by)
    ]
    link = saved("season-forecasts", ["by", "value", "score_over_persistence", "coverage"], rows)
    score, covered = _score_and_coverage(found)
    starts = {week: _score_and_coverage(part) for week, part in found.groupby("from_week")}
    scored, held = zip(*starts.values(), strict=True)
    worst = max(starts, key=lambda week: starts[week][0])
    return (
        f"The score is {score:.2f}, and the 90% intervals hold {covered:.0%} of weeks. "
        f"[By starting date]({link}), these are {span(scored, '.2f')} and {span(held, '.0%')}. "
        f"The worst score is from the season's week {worst!s}."
    )


def _score_and_coverage(found: pd.DataFrame) -> tuple[float, float]:
    return round(found["model"].sum() / found["flat"].sum(), 2), round(found["covered"].mean(), 2)


def _scored(code: str, week: int) -> pd.DataFrame:
    reports = seasons.build(stored.SEASONS[code]).reports
    assert reports
    weekly, until = reports.exact(reports.dates[-1]).sum(axis=1).to_numpy(), reports.dates[week]
    forecast = seirweb.fit(code, until=until, forecast_days=7 * WEEKS).forecast
    assert forecast is not None
    model = forecast.query("group == 'All'")["value"].to_numpy().reshape(WEEKS, -1)
    flat, observed = scores.flat_persistence(weekly[: week + 1], WEEKS), weekly[week + 1 :][:WEEKS]
    return pd.DataFrame(
        {
            "model": scores.weighted_interval_score(model, observed),
            "flat": scores.weighted_interval_score(flat, observed),
            "covered": scores.covered(model, observed, 0.9),
            "season": code.removeprefix("flu-"),
            "weeks_ahead": np.arange(1, WEEKS + 1),
            "from_week": week + 1,
        }
    )
