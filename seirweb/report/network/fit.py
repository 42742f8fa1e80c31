"""How well the model fits, and which parameters drive it (Figures 2, 4 and 7)."""

from dataclasses import replace
from itertools import cycle

import numpy as np

from seirweb.inference import sensitivity
from seirweb.report import bars, numbers, plots, style
from seirweb.report.blocks import Block, Figure, Table
from seirweb.report.network import charts, formatting
from seirweb.report.numbers import percent, plain_cells, ratio
from seirweb.studies.network.ensemble import BEST_SHARES
from seirweb.studies.network.parameters import HIGH, LOW, NAMES, Parameters
from seirweb.studies.network.result import Result
from seirweb.studies.network.scenario import FIRST_WAVE

_LABELS = [formatting.PARAMETERS[name] for name in NAMES]
_LINE_COLOURS = (*charts.SHADES, *charts.MORE_SHADES)
_DASHES = ("solid", "dash", "dot")


def fit_blocks(result: Result) -> list[Block]:
    fitted = result.summary["fit"]["measures"]
    figures = [
        _fit(result, at, name) for at, name in enumerate(formatting.MEASURES) if name in fitted
    ]
    figures[0] = replace(figures[0], wide=len(figures) % 2 == 1)
    return [*figures, _errors(result), _parameters(result), _rivals(result)]


def sensitivity_blocks(result: Result) -> list[Block]:
    return [_over_time(result), _of_peak(result, 0, "height"), _of_peak(result, 1, "day")]


def _fit(result: Result, measure: int, name: str) -> Figure:
    scenario, ensemble = result.scenario, result.ensemble
    best, envelopes = ensemble.best_fit[:, measure], ensemble.envelopes[..., measure]
    dates, colour = scenario.dates(len(best)), charts.SHADES[2]
    labels, traces = [f"Best {share:.0%}" for share in BEST_SHARES], []
    for depth, (label, (low, high)) in enumerate(zip(labels, envelopes, strict=True), 1):
        traces += plots.band(dates, low, high, label, colour, 0.14 * depth, in_legend=True)
    dots = charts.reported_dots(scenario.model_copy(update={"end": dates[-1]}), measure)
    traces += [plots.line(dates, best, "Best fit", style.INK), *dots]
    rows = [plain_cells("Date", "Best fit", *labels)] + [
        plain_cells(
            str(dates[day]),
            numbers.people(best[day]),
            *(" to ".join(map(numbers.people, ends)) for ends in envelopes[..., day]),
        )
        for day in charts.weekly(len(dates))
    ]
    runs = scenario.sampling.samples * scenario.sampling.replicates
    return Figure(
        f"fit-{name}",
        f"{formatting.MEASURES[name]} so far: model and reports",
        "Each run is scaled by its fitted reporting rate."
        + ("" if dots else " Download the public data to see the reported counts."),
        charts.timeline(scenario, traces, dates, plots.axis("People")),
        rows,
        f"Bands: the full range of the best-fitting of {runs:,} runs. "
        f"Network model on {formatting.population(scenario)}.",
    )


def _errors(result: Result) -> Table:
    fit, sampling = result.summary["fit"], result.scenario.sampling
    rows = [
        plain_cells("Count", "Error of the best run", "Error of the kept runs", "Share reported")
    ]
    for name, found in fit["measures"].items():
        rows.append(
            [
                *plain_cells(formatting.MEASURES[name], percent(found["best_relative_error"])),
                numbers.optional_cell(found["relative_error"], percent),
                numbers.optional_cell(found["reporting_rate"], percent),
            ]
        )
    note = (
        f"The paper keeps the runs within 10% of every count of 20 or more: here that is "
        f"{fit['runs_within_tolerance']:,} of {sampling.samples * sampling.replicates:,}. "
        f"This study keeps the {sampling.keep} of least cost."
    )
    return Table("Relative errors and reporting rates", note, rows)


def _parameters(result: Result) -> Table:
    rivals = result.ensemble.rivals
    columns = (LOW, HIGH, result.ensemble.centre, rivals.min(0), rivals.max(0), Parameters().values)
    header = ("Parameter", "Range searched", "Best fit (P0)", f"Best {len(rivals)}", "Paper's P0")
    rows = [plain_cells(*header)] + [
        plain_cells(
            label, f"{low:g} to {high:g}", f"{ours:.3g}", f"{least:.3g} to {most:.3g}", f"{its:g}"
        )
        for label, low, high, ours, least, most, its in zip(_LABELS, *columns, strict=True)
    ]
    note = (
        "Where the best samples span most of the range, the counts say little about the parameter."
    )
    return Table("Calibrated parameters", note, rows)


def _rivals(result: Result) -> Table:
    found = result.summary["fit"]["first_stage"]
    header = ("Rank", "Cost", formatting.PARAMETERS["work"], formatting.PARAMETERS["casual"])
    codes = ("1c", "2b", "2c")
    rows = [plain_cells(*header, *(formatting.REOPENINGS[code] for code in codes))]
    for at, (cost, values) in enumerate(zip(found["costs"], result.ensemble.rivals, strict=True)):
        rival = Parameters.of(values)
        effects = [
            (
                formatting.change(found["height_change"][code][at]),
                f"{found['delay'][code][at]:+d} days",
            )
            for code in codes
        ]
        rows.append(
            plain_cells(f"{at + 1}", f"{cost:.3f}", f"{rival.work:.3f}", f"{rival.casual:.3f}")
            + effects
        )
    note = (
        "The second peak's height and day against a two-month reopening, in one run of each of "
        "the first stage's best samples. The other tabs' intervals leave out this spread."
    )
    return Table("The best first-stage samples", note, rows)


def _over_time(result: Result) -> Figure:
    scenario, coefficients = result.scenario, result.ensemble.prcc_over_time
    dates = scenario.dates(FIRST_WAVE)
    limit = sensitivity.threshold(scenario.sampling.samples, len(NAMES))
    shown = np.flatnonzero((np.abs(coefficients) > limit).any(axis=0))
    looks = cycle([(colour, dash) for dash in _DASHES for colour in _LINE_COLOURS])
    traces = [plots.line(dates, coefficients[:, at], _LABELS[at], *next(looks)) for at in shown]
    plot = charts.timeline(scenario, traces, dates, plots.axis("PRCC", range=[-1, 1]))
    plot["layout"] |= {"shapes": [bars.grey_zone(limit, "y")], "height": 420}
    rows = [plain_cells("Date", *_LABELS)] + [
        plain_cells(str(dates[day]), *map(ratio, coefficients[day]))
        for day in charts.weekly(FIRST_WAVE)
    ]
    title = "What drives cumulative cases in the first 90 days"
    note = (
        "Partial rank correlation (PRCC) for each parameter that is significant on some day, with "
        "no reopening. Above zero, more of it means more cases."
    )
    return Figure("prcc-over-time", title, note, plot, rows, _source(result), wide=True)


def _of_peak(result: Result, output: int, name: str) -> Figure:
    scenario, coefficients = result.scenario, result.ensemble.prcc_of_peak[output]
    meaning = "higher" if name == "height" else "later"
    return Figure(
        f"prcc-{name}",
        f"What drives the second peak's {name}",
        f"Above zero, more of it means a {meaning} peak. A star marks significance.",
        *bars.prcc(_LABELS, coefficients, scenario.sampling.samples, synthetic=scenario.synthetic),
        _source(result),
    )


def _source(result: Result) -> str:
    sampling = result.scenario.sampling
    return (
        f"{bars.NOT_SIGNIFICANT} Means of {sampling.replicates} runs for each of "
        f"{sampling.samples} Sobol samples within ±10% of P0. "
        f"Network model on {formatting.population(result.scenario)}."
    )
