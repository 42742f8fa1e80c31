"""An experiment's headline, as near to the main study's rule as its results allow.

An experiment keeps no deaths by age, so its death rates are crude. Where we have a stored fit of
the place, that names the group and gives the gap with age allowed for.
"""

from collections.abc import Sequence
from dataclasses import replace

from seirweb.report import bars, plots, style
from seirweb.report.blocks import Figure, Tile
from seirweb.report.experiments import sentences
from seirweb.report.headlines import Headline
from seirweb.report.multipop.words import residents
from seirweb.report.numbers import estimate_cell, is_clear, long_date, plural, rough, times
from seirweb.sources.us_states import STATES
from seirweb.studies.experiments.outcome import Outcome
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.multipop.gaps import by_state
from seirweb.studies.statistics import Interval

_USELESS_ERROR = 0.25
_VARIED = {"mixing": "in mixing", "priors": "in their assumptions"}


def headline(result: ExperimentResult) -> Headline:
    found = _withheld(result) or _finding(result, lead_group(result))
    kind, fits = result.scenario.kind, list(result.fits.values())
    where = plural(len(fits), "state") if kind == "states" else fits[0].facts.name
    context = f"{where}, up to {long_date(max(fit.facts.dates[-1] for fit in fits))}."
    if kind in _VARIED and len(fits) > 1:
        context += f" The {len(fits)} fits differ {_VARIED[kind]}."
    text = f"Synthetic data. {found.text}" if result.scenario.synthetic else found.text
    return replace(found, text=text, context=context)


def lead_group(result: ExperimentResult) -> str:
    """The hardest-hit group, or among states the one with most deaths. Empty if none is sound."""
    groups = sentences.compared_groups(result)
    if not groups or result.scenario.kind == "states":
        return next(iter(groups), "")
    fit, ours = next(iter(result.fits.values())), by_state.load().get(result.scenario.region)
    ranked = ours.hardest_first.get(fit.reference, []) if ours else []
    crude = max(groups, key=lambda name: fit.estimate("death_rate", name)["q50"])
    return next((name for name in ranked if name in groups), crude)


def proof(result: ExperimentResult) -> list[Figure]:
    """The gaps that the headline quotes, where it takes them from our stored fits."""
    group, scenario = lead_group(result), result.scenario
    fits = {label: fit for label, fit in result.fits.items() if sentences.has_gap(fit, group)}
    if _withheld(result) or not fits:
        return []
    reference, colour = next(iter(fits.values())).reference, style.colours([group])[group]
    if scenario.kind == "states":
        found = {STATES[code].name: _stored_gap(code, group, reference) for code in scenario.states}
        rows = dict(sorted(((n, at) for n, at in found.items() if at), key=lambda r: -r[1]["q50"]))
        title, colours = f"{residents(group)}, allowing for age", [colour] * len(rows)
    elif ours := _stored_gap(scenario.region, group, reference):
        rows = {"Our fit, allowing for age": ours}
        for label, fit in fits.items():
            name = f"Mixing {sentences.level(label)}" if scenario.kind == "mixing" else label
            rows[name] = fit.estimate("death_rate_ratio", group)
        title = f"{residents(group)}: our fit, and this experiment's ignoring age"
        colours = [colour] + [style.translucent(style.MUTED, 0.5)] * len(fits)
    else:
        rows = {}
    if not rows:
        return []
    plot, table = bars.estimates(
        list(rows),
        {"Rate ratio": list(rows.values())},
        [colours],
        plots.axis(ticksuffix="×"),
        times,
        synthetic=scenario.synthetic,
        shapes=[plots.rule(x=1)],
    )
    note = f"Death rate ÷ {reference}"
    return [Figure("headline", title, note, plot, table, "Lines: 90% intervals.", leads=True)]


def _stored_gap(code: str, group: str, reference: str) -> Interval | None:
    """The age-standardised ratio of death rates in a state's stored fit, if it is sound."""
    ours = by_state.load().get(code)
    if ours and ours.statuses.get(group) == ours.statuses.get(reference) == "sound":
        return ours.interval("standardised", group, reference)
    return None


def _withheld(result: ExperimentResult) -> Headline | None:
    errors = [fit.facts.cumulative_error for fit in result.fits.values()]
    if 2 * (missed := sum(error > _USELESS_ERROR for error in errors)) >= len(errors):
        text = (
            f"Do not rely on this: {missed} of {len(errors)} fits miss the reported deaths by over "
            f"{_USELESS_ERROR:.0%}. Use more model runs and steps, or other priors."
        )
        return Headline(text, withheld=True)
    if not sentences.compared_groups(result):
        text = "No gap is claimed: that takes sound estimates of a group and of the reference."
        return Headline(text, withheld=True)
    return None


def _finding(result: ExperimentResult, group: str) -> Headline:
    fits = [fit for fit in result.fits.values() if sentences.has_gap(fit, group)]
    scenario, reference = result.scenario, fits[0].reference
    codes = scenario.states if scenario.kind == "states" else [scenario.region]
    ours = [at for code in codes if (at := _stored_gap(code, group, reference))]
    crude = [fit.estimate("death_rate_ratio", group) for fit in fits]
    tiles = [
        _tile(fits, "death_rate_ratio", group, f"the {reference} death rate, not allowing for age"),
        _tile(fits, "infection_rate_ratio", group, f"the {reference} infection rate, inferred"),
    ]
    died, ages = f"{residents(group)} died at", f"the {reference} death rate, allowing for age"
    if not ours:
        text = f"{died} {_span(crude)} times the {reference} rate, before allowing for age."
        return Headline(text, tiles=tiles)
    if len(ours) == 1:
        claim = f"{_span(ours)} times the {reference} rate in our stored fit"
        value, span = estimate_cell(ours[0], times)
        tile, without = Tile(value, ages, span), f"{_span(crude)} times"
    else:
        claim = f"a clearly higher rate than {reference} residents in {_above(ours)} stored states"
        tile = Tile(f"{_span(ours)}×", ages, f"over {len(ours)} stored fits")
        without = _above(crude)
    text = f"Allowing for age, {died} {claim}. Ignoring age, this experiment finds {without}."
    return Headline(text, tiles=[tile, *tiles])


def _above(ratios: Sequence[Interval]) -> str:
    return f"{sum(at['q50'] > 1 and is_clear(at, times, 1) for at in ratios)} of {len(ratios)}"


def _tile(fits: list[Outcome], measure: str, group: str, label: str) -> Tile:
    found = [fit.estimate(measure, group) for fit in fits]
    rest = f"over {len(fits)} fits" if len(fits) > 1 else estimate_cell(found[0], times)[1]
    return Tile(f"{_span(found)}×", label, rest)


def _span(ratios: Sequence[Interval]) -> str:
    """From the lowest median to the highest."""
    medians = [at["q50"] for at in ratios]
    return " to ".join(dict.fromkeys(map(rough, (min(medians), max(medians)))))
