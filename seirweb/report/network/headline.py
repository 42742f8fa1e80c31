"""The headline of one of the paper's reopening scenarios."""

from dataclasses import replace
from datetime import date

import numpy as np

from seirweb.report import numbers
from seirweb.report.blocks import Tile
from seirweb.report.headlines import Headline
from seirweb.report.network import formatting
from seirweb.report.numbers import long_date, rough_count, rough_percent, with_sign
from seirweb.studies.network import cost
from seirweb.studies.network.result import Result
from seirweb.studies.network.scenario import REOPENINGS, Scenario
from seirweb.studies.statistics import Q50

# The Washtenaw County Health Department's total, for a machine that has not downloaded its series.
_WASHTENAW_DEATHS = (date(2020, 12, 8), 144.0)
_FAR_OFF = 2.0


def headline(result: Result) -> Headline:
    scenario = result.scenario
    claim, policy = _claim(result), _policy(scenario)
    made = f"made in {scenario.sampling.until:%B %Y}" if scenario.sampling.calibrate else ""
    found = Headline(f"{policy} brings {claim}.", f"A projection {made}".strip() + ".")
    if later := deaths_that_followed(result):
        day, reported, modelled = later
        if not reported / _FAR_OFF <= modelled <= reported * _FAR_OFF:
            text = (
                f"This projection, {made}, did not come true: it has {rough_count(modelled)} "
                f"deaths by {long_date(day)}, and {reported:,.0f} were reported."
            )
            found = Headline(text, f"{policy} brought {claim} in the model.", withheld=True)
    mark = "Synthetic data. " if scenario.synthetic else ""
    return replace(found, text=mark + found.text, tiles=_tiles(result))


def deaths_that_followed(result: Result) -> tuple[date, float, float] | None:
    """The last day with deaths reported after those fitted, that count, and the model's."""
    scenario = result.scenario
    if not scenario.sampling.calibrate:
        return None
    counts = [(day, deaths) for day, (*_, deaths) in cost.reported(scenario).items()]
    if not counts and scenario.public_counts:
        counts = [_WASHTENAW_DEATHS]
    for day, deaths in reversed(counts):
        if scenario.sampling.until < day <= scenario.end and deaths:
            return day, deaths, result.bands["deaths"][Q50, scenario.day(day), -1]
    return None


def _policy(scenario: Scenario) -> str:
    reopening = scenario.reopening
    casual = f"{reopening.casual:.0%} of" if reopening.casual else "no rise in"
    return (
        f"Reopening {scenario.population.label} over {numbers.plural(reopening.days, 'day')} to "
        f"{reopening.work:.0%} of work contact and {casual} casual contact"
    )


def _claim(result: Result) -> str:
    scenario, peak = result.scenario, result.summary["second_peak"]
    if (calm := peak["share_without_a_wave"]) > 0.5:
        return f"no second wave by {long_date(scenario.end)} in {calm:.0%} of runs"
    if peak["share_still_rising"] > 0.5:
        return f"a wave that is still rising on {long_date(scenario.end)}"
    return f"a second peak in {scenario.date_of(peak['day']['q50']):%B}"


def _tiles(result: Result) -> list[Tile]:
    """Where the counts allow other fits, a tile's range is over those, not the runs around one."""
    scenario, peak = result.scenario, result.summary["second_peak"]
    codes = list(REOPENINGS)
    same = [code for code in codes if scenario.reference(code).what_if == scenario.what_if]
    heights = result.ensemble.rival_peaks[:, 0] if scenario.sampling.calibrate and same else None

    def tile(key: str, show: numbers.Show, label: str, rivals: np.ndarray | None) -> Tile:
        value, span = numbers.estimate_cell(peak[key], show)
        if rivals is not None:
            both = np.append(rivals, [peak[key]["q05"], peak[key]["q95"]])
            low, high = show(both.min()), show(both.max())
            span = f"{low} to {high} in {len(rivals)} good fits; others differ"
        elif span and scenario.sampling.calibrate:
            span = "around one fit; others differ"
        return Tile(value, label, span)

    own = None if heights is None else heights[codes.index(same[0])]
    tiles = [tile("active_cases", rough_count, "active cases at the projected peak", own)]
    if same != ["1b"] and peak["height_change"]:
        usual = None if heights is None else np.maximum(heights[codes.index("1b")], 1)
        changes = None if own is None or usual is None else own / usual - 1
        label = f"on that peak, against {formatting.USUAL}"
        tiles.append(tile("height_change", with_sign(rough_percent), label, changes))
    return [*tiles, tile("infected_share", rough_percent, "of residents infected in it", None)]
