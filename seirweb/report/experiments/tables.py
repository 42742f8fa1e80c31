"""An experiment's tables."""

from seirweb.report import numbers
from seirweb.report.blocks import Cell, Rows, Table
from seirweb.report.experiments import sentences
from seirweb.report.multipop.finding.caveats import MUCH_UNKNOWN
from seirweb.report.numbers import Show, estimate_cell, plain_cells
from seirweb.studies.experiments.outcome import VARIABLES, Outcome
from seirweb.studies.experiments.presets import published
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.experiments.trials import trials_of
from seirweb.studies.statistics import Q05, Q50, Q95

HEADINGS = {"mixing": "Mixing (R^C)", "priors": "Prior", "states": "State"}
INTERVALS = "Medians with 90% intervals."


def cfr(value: float) -> str:
    return f"{value:.2%}"


def label_of(result: ExperimentResult, label: str) -> str:
    return sentences.level(label) if result.scenario.kind == "mixing" else label


def all_groups(result: ExperimentResult) -> list[str]:
    return list(dict.fromkeys(name for fit in result.fits.values() for name in fit.names))


def by_group(result: ExperimentResult, measure: str, show: Show, groups: list[str]) -> Rows:
    """A measure's table, with a row for each fit and a column for each group."""

    def cell(fit: Outcome, name: str) -> Cell:
        if name not in fit.names:
            return "–", "not a group"
        value, span = estimate_cell(fit.estimate(measure, name), show)
        return value, span if sentences.is_steady(fit, name) else f"{span}; unstable".lstrip("; ")

    return [plain_cells(HEADINGS[result.scenario.kind], *groups)] + [
        [(label_of(result, label), ""), *(cell(fit, name) for name in groups)]
        for label, fit in result.fits.items()
    ]


def rt_by_date(fit: Outcome) -> Rows:
    """A table of R_t(n) at about monthly dates, counted back from the last day."""
    spans = fit.bands[VARIABLES.index("rt")][[Q05, Q50, Q95], :, :-1]
    rows = [plain_cells("Date", *fit.names)]
    for day in range(len(fit.facts.dates) - 1, -1, -10)[::-1]:
        cells = [numbers.cell(low, mid, high, numbers.number) for low, mid, high in spans[:, day].T]
        rows.append([(numbers.long_date(fit.facts.dates[day]), ""), *cells])
    return rows


def quality(result: ExperimentResult) -> Rows:
    titles = ("Method", "χ² per observation", "Cumulative error", "Deaths fitted", "Unknown race")
    rows = [plain_cells(HEADINGS[result.scenario.kind], *titles)]
    for label, fit in result.outcomes.items():
        facts = fit.facts
        if facts.failure:
            rows.append(
                [(label_of(result, label), str(facts.failure)), *plain_cells(*"–" * len(titles))]
            )
            continue
        unknown = "–" if facts.unknown_share is None else numbers.percent(facts.unknown_share)
        warning = "high" if (facts.unknown_share or 0) > MUCH_UNKNOWN else ""
        figures = (
            numbers.number(facts.chi_squared),
            f"{facts.cumulative_error:.1%}",
            numbers.people(fit.total("deaths").mean()),
        )
        rows.append(
            [*plain_cells(label_of(result, label), facts.method, *figures), (unknown, warning)]
        )
    return rows


def beside_the_paper(result: ExperimentResult) -> list[Table]:
    """Our CFRs beside the paper's Tables 4 to 7, for the fits that repeat one of the paper's."""
    printed = {trial.label: published(trial) for trial in trials_of(result.scenario)}
    pairs = [(label, fit, row) for label, fit in result.fits.items() if (row := printed[label])]
    if not pairs:
        return []
    groups = pairs[0][1].names
    rows = [plain_cells("Prior", "χ²", *groups)]
    for label, fit, row in pairs:
        means = [
            (cfr(fit.estimate("cfr", name)["mean"]), f"paper {cfr(row.cfr[name])}")
            for name in groups
        ]
        chi = (numbers.number(fit.facts.chi_squared), f"paper {row.chi_squared:g}")
        rows.append([(label, ""), chi, *means])
    note = (
        "Our posterior means, with those of Fleurantin et al., Tables 4 to 7. Their program "
        "divides χ² by its number of steps and ours is per observation: compare only the order."
    )
    return [Table("Fatality (CFR) after calibration, beside the paper's", note, rows, True)]
