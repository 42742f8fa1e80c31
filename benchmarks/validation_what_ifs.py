"""What-ifs: that protection protects, and how they compare with others' figures and a twin's."""

import re
import statistics
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import ivp_what_if
import linked_twin
import numpy as np
import pandas as pd
from explore_page import ExplorePage
from validation_common import saved, span, table
from validation_seasons import blank_season, with_reports

import seirweb
from seirweb.models.multipop.ages import AGE_EDGES
from seirweb.models.multipop.solver import solve
from seirweb.report.multipop.finding.headline import headline
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.numbers import Show, cell, rough
from seirweb.studies.multipop.gaps.gaps import gap_ratio
from seirweb.studies.multipop.policy.presets import offered
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of, outside_of
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.statistics import estimate

CUT, MOST_RISE, TWINS = 0.2, 0.005, 24
PEI_UNTIL, PEI = date(2020, 5, 3), "54% (44% to 64%)"
HUB = "39% (28% to 50%)", "30% (21% to 39%)"
_NOT_PROTECTIVE = ("more-mixing", "no-vaccination", "equal-fatality")
_PERCENT = "{:.0%}".format
_VERDICTS = {
    "narrows or widens": "No claim",
    "same goes": "No claim",
    "widens": "Widens",
    "narrows": "Narrows",
    "": "No clear change",
}


def protection() -> str:
    tried, claimed, capped = 0, 0, []
    rises: dict[str, list[str]] = {}
    for code in (*stored.STATES_2020, *stored.SEASONS):
        fit = stored.result_of(code)
        for label, levers in _changes(fit):
            if levers.get("preset") in _NOT_PROTECTIVE:
                continue
            result = seirweb.whatif(fit, **levers)
            before, after = (each.totals[fit.scenario.outcome][-1] for each in (fit, result))
            rise = max(np.nanmedian(after / before), np.nanmedian(after) / np.nanmedian(before)) - 1
            tried += 1
            if rise > MOST_RISE:
                claimed += not headline(LabelledGaps.of(result)).withheld
                rises.setdefault(label, []).append(f"{code} ({rise:+.0%})")
                capped.append(_never_raised(result))
    found = f"Of {tried} changes, {len(capped)} raise the median total by over {MOST_RISE:.1%}"
    if not capped:
        return f"{found}."
    where = " ".join(f"“{label}” does so in {', '.join(each)}." for label, each in rises.items())
    return (
        f"{found}, and {claimed or 'no'} headlines claim such a rise. {where} "
        f"If R_t(n) may never rise, these become {span(capped, '+.0%')}."
    )


def _changes(fit: Result) -> Iterator[tuple[str, dict[str, Any]]]:
    scenario = fit.scenario
    for preset in offered(scenario):
        if not preset.unavailable(scenario, fit.reference_group):
            yield preset.label, {"preset": preset.key}
    for month in pd.period_range(scenario.start, scenario.end, freq="M"):
        first, last = month.start_time.date(), month.end_time.date()
        yield f"A cut in {first:%B %Y}", {"cut_contacts": CUT, "cut_from": first, "cut_until": last}


def _never_raised(result: Result) -> float:
    """The median change in the total, were R_t(n) held to the baseline's or below."""
    scenario, ensemble = result.scenario, result.ensemble
    members, outside = members_of(scenario, ensemble), outside_of(scenario, ensemble)
    assert outside
    assert result.baseline
    capped = replace(members, rt=np.minimum(members.rt, outside.members.rt))
    runs = solve(conditions_of(scenario), capped, [scenario.outcome], outside=outside)
    after = runs[scenario.outcome][-1].sum(axis=0)
    return float(np.nanmedian(after / result.baseline.totals[scenario.outcome][-1])) - 1


def earlier_lockdown() -> str:
    rows, by_may = [], []
    for code in stored.STATES_2020:
        fit = stored.result_of(code)
        if "earlier-lockdown" not in [levers.get("preset") for _, levers in _changes(fit)]:
            continue
        shared, sealed = (
            seirweb.whatif(fit, preset="earlier-lockdown", unreached=share) for share in (None, 0)
        )
        by_may.append([_deaths_by(each, PEI_UNTIL) for each in (fit, shared, sealed)])
        if (lead := LabelledGaps.of(fit).lead) is None:
            continue
        ratios = [gap_ratio(LabelledGaps.of(each))[lead] for each in (fit, shared, sealed)]
        text = headline(LabelledGaps.of(shared)).text
        verdict = next(word for sign, word in _VERDICTS.items() if sign in text)
        gaps = [rough(estimate(each)["q50"]) for each in ratios]
        rows.append([code, fit.scenario.names[lead], *gaps, verdict])
    before, *after = np.sum(by_may, axis=0)
    averted = [_interval(1 - each / before, _PERCENT) for each in after]
    header = ["state", "group", "ratio_as_fitted", "ratio_with_the_share", "ratio_sealed"]
    link = saved("lockdown", [*header, "headline"], rows)
    return (
        f"Over {len(by_may)} states, the deaths averted by 3 May 2020 are {averted[0]} with the "
        f"share and {averted[1]} sealed, against their {PEI}. [A table by state]({link}) gives "
        "the ratio of the hardest-hit group's death rate to White residents' on 3 January."
    )


def _deaths_by(result: Result, day: date) -> np.ndarray:
    scenario, ensemble = result.scenario, result.ensemble
    members, outside = members_of(scenario, ensemble), outside_of(scenario, ensemble)
    runs = solve(conditions_of(scenario), members, ["deaths"], outside=outside)
    return runs["deaths"][scenario.day(day)].sum(axis=0)


def vaccination() -> str:
    # The band from 60 to 69 is half under 65.
    under_65 = np.clip((65 - np.array(AGE_EDGES[:-1])) / np.diff(AGE_EDGES), 0, 1)
    rows = []
    for code in stored.SEASONS:
        fit = stored.result_of(code)
        fewer = {
            f"groups.{group.name}.coverage_by_age": list(group.vaccinated * (1 - 0.35 * under_65))
            for group in fit.scenario.groups
        }
        cells = []
        for share in (None, 0):
            runs = [fit, seirweb.whatif(fit, changes=fewer, unreached=share)]
            none = seirweb.whatif(fit, preset="no-vaccination", unreached=share)
            left = [run.totals["admissions"][-1] / none.totals["admissions"][-1] for run in runs]
            cells += [_interval(1 - each, _PERCENT) for each in left]
        rows.append([code.removeprefix("flu-"), *cells])
    header = ["Admissions averted", "As vaccinated", "With 35% fewer doses under 65"]
    return table(
        [*header, "Sealed, as vaccinated", "Sealed, with fewer"],
        [*rows, ["Scenario Modeling Hub, 2025-26", *HUB, "", ""]],
    )


def linked_twins() -> str:
    blank, found = blank_season(), []
    changes: dict[str, dict[str, Any]] = {
        "No vaccination": {"preset": "no-vaccination"},
        "Equal vaccination": {"preset": "equal-vaccination"},
        "Vaccination a month earlier": {"preset": "earlier-vaccination"},
        "20% fewer contacts in November": {
            "cut_contacts": CUT,
            "cut_from": "2022-11-01",
            "cut_until": "2022-11-30",
        },
    }
    for seed in range(TWINS):
        rng = np.random.default_rng(seed)
        world = linked_twin.drawn(blank, rng)
        truth = linked_twin.admissions(world, blank)
        fit = seirweb.fit(with_reports(blank, truth.sum(axis=2), truth[-1].sum(axis=0), rng))
        for label, levers in changes.items():
            runs = [seirweb.whatif(fit, unreached=share, **levers) for share in (None, 0)]
            true = linked_twin.admissions(world, runs[0].scenario)[-1].sum() - truth[-1].sum()
            for is_sealed, run in enumerate(runs):
                at = run.summary["groups"]["All"]["admissions_change"]
                covered, over = at["q05"] <= true <= at["q95"], at["q50"] / true
                claim = re.search(r": \S+ (more|fewer) ", headline(LabelledGaps.of(run)).text)
                is_wrong = bool(claim) and over < 0
                found.append((label, is_sealed, true / truth[-1].sum(), covered, over, is_wrong))
    cases = pd.DataFrame(found, columns=["change", "is_sealed", "true", "covered", "over", "wrong"])

    def cells(part: pd.DataFrame) -> list[str]:
        held, right = (
            f"{n} of {len(part)}" for n in (part["covered"].sum(), sum(part["over"] > 0))
        )
        return [held, f"{part['over'].median():.2f}", right, str(part["wrong"].sum())]

    rows = [
        [
            f"{label} (truly {part['true'].median():+.0%})" if label != "All" else label,
            "Sealed" if is_sealed else "With the share",
            *cells(part),
        ]
        for (label, is_sealed), part in pd.concat([cases, cases.assign(change="All")]).groupby(
            ["change", "is_sealed"], sort=False
        )
    ]
    header = ["Change", "What-if", "In the 90% interval", "Estimate over truth"]
    return table([*header, "Right direction", "Wrong headlines"], rows)


def readings() -> str:
    """A season's gap after “Equal severity”, in two fits that are as good."""
    code, rows = max(stored.SEASONS), []
    narrow = {f"groups.{name}.cfr_spread": 0.05 for name in stored.load(code).scenario.names}
    for label, changes in (("35%, the default", {}), ("5%", narrow)):
        fit = seirweb.fit(code, changes=changes)
        equal = LabelledGaps.of(seirweb.whatif(fit, preset="equal-fatality"))
        assert fit.fit
        lead, misfit = equal.baseline.lead, f"{fit.fit.chi_squared_per_observation[-1]:.2f}"
        gaps = [_interval(gap_ratio(each)[lead], rough) for each in (equal.baseline, equal)]
        rows.append([label, misfit, *gaps, headline(equal).tiles[-1].value])
    header = ["Spread of the prior", "χ²", "Gap", "With equal severity", "The headline's range"]
    return table(header, rows)


def kernel() -> str:
    errors = []
    for code, preset in (("CT", "earlier-lockdown"), ("flu-2023-24", "no-vaccination")):
        result = seirweb.whatif(stored.result_of(code), preset=preset)
        scenario, ensemble = result.scenario, result.ensemble.first(4)
        conditions, members = conditions_of(scenario), members_of(scenario, ensemble)
        outside = outside_of(scenario, ensemble)
        assert outside
        ours = solve(conditions, members, ["infectious"], outside=outside)["infectious"]
        for member in range(ensemble.size):
            exact = ivp_what_if.infectious(conditions, members, outside, member)
            errors.append((np.abs(ours[..., member] - exact).max(axis=0) / exact.max(axis=0)).max())
    pages = ExplorePage(), ExplorePage()
    pages[1].seal()
    times = zip(*([page.move_a_lever("curves") for page in pages] for _ in range(60)), strict=True)
    shared, sealed = map(statistics.median, times)
    slower, error = shared / sealed - 1, max(errors)
    return (
        f"The number infectious differs by at most {error:.4%} of its peak. "
        f"A redraw takes {slower:.0%} longer than a sealed one."
    )


def _interval(members: np.ndarray, show: Show) -> str:
    at = estimate(members)
    middle, ends = cell(at["q05"], at["q50"], at["q95"], show)
    return f"{middle} ({ends})" if ends else middle
