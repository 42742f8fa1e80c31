"""A projection as tables."""

from collections.abc import Iterable
from typing import Any

from seirweb.report.blocks import Cell, Rows, Table, Text
from seirweb.report.numbers import (
    estimate_cell,
    number,
    people,
    percent,
    phrase,
    plain_cells,
    ratio,
)
from seirweb.report.projection.sentences import is_scored_on_tracker, remark
from seirweb.studies.projection import drivers, scoring
from seirweb.studies.projection.result import Result

INTERVALS = "Medians, with 90% intervals."
EQUALISED = {
    "transmission": "Transmission",
    "severity": "Severity",
    "both": "Both",
    "vaccination": "Vaccination",
}
EQUITY_LABELS = {key: f"{what} equalised" for key, what in EQUALISED.items()}


def burden(result: Result) -> Table:
    reference = result.scenario.reference
    ages = ", at equal ages" if result.scenario.has_ages else ""
    header = ["Residents", "Deaths", "Deaths per 100,000"]
    header += [f"Death rate ÷ {reference}{ages}", f"Deaths beyond {reference} rates"]
    header += ["Reported cases", "Infections"]
    rows = (
        [
            (f"{group['population']:,.0f}", ""),
            estimate_cell(group["deaths"], people),
            estimate_cell(group["deaths"], number, 1e5 / group["population"]),
            estimate_cell(group["standardised_ratio"], ratio),
            estimate_cell(group["excess_deaths"], people),
            estimate_cell(group["cases"], people),
            estimate_cell(group["infections"], people),
        ]
        for group in _groups(result)
    )
    note = f"{INTERVALS} Deaths per 100,000 do not allow for age."
    return Table("Each group over the projected weeks", note, _by_group(result, header, rows), True)


def averted(result: Result, *, per_head: bool = False) -> Rows:
    rows = (
        [
            estimate_cell(group["deaths_averted"][key], number, 1e5 / group["population"])
            if per_head
            else estimate_cell(group["deaths_averted"][key], people)
            for key in EQUITY_LABELS
        ]
        for group in _groups(result)
    )
    return _by_group(result, EQUITY_LABELS.values(), rows)


def deaths_by_scenario(result: Result) -> Table:
    labels = {"kept": "Disparities kept"} | EQUITY_LABELS
    rows = (
        [estimate_cell(group["expected_deaths"][key], people) for key in labels]
        for group in _groups(result)
    )
    note = f"{INTERVALS} Expected deaths, without the noise of weekly reporting."
    return Table("Deaths in each scenario", note, _by_group(result, labels.values(), rows))


def fitted(result: Result) -> Table:
    header = ["Shielded at the start", "Infections reported", "Deaths per infection"]
    rows = (
        [
            estimate_cell(group["compliance"], percent),
            estimate_cell(group["reporting_rate"], percent),
            estimate_cell(group["infection_fatality"], "{:.2%}".format),
            (percent(group["suppressed_share"]), ""),
        ]
        for group in _groups(result)[:-1]
    )
    days = result.summary["fit"]["compliance_days"]
    note = (
        f"{INTERVALS} Shielding, the paper's compliance, lasts {phrase(days, people, 'days')}. It "
        "stands for all that protects a group, such as work that can be done from home."
    )
    header.append("Deaths from suppressed counts")
    return Table("What calibration found", note, _by_group(result, header, rows))


def scores(result: Result) -> list[Table | Text]:
    found, observed = result.scores, result.scenario.observed
    if not found:
        how = (
            "Download the public data, or load your own counts for the projected weeks, to score "
            "the projection."
        )
        return [Text("Nothing to score yet", [how])]
    note = (
        f"{'Synthetic data. ' if observed and observed.synthetic else ''}The weighted interval "
        "score is an error in people a week; lower is better. Flat persistence carries the last "
        "fitted week forward. A 90% interval should hold about 90% of weeks, though neighbouring "
        "weeks tend to miss together."
    )
    if is_scored_on_tracker(result.scenario):
        note += " Only the groups that the tracker defines as the model does are scored."
    header = plain_cells("Group", "Weeks", "Reported", "Projected", "Score", "Flat persistence")
    header += plain_cells(*(f"In the {share}% interval" for share in scoring.INTERVALS))
    return [
        Table(
            f"Scores for weekly {measure}",
            note,
            [header, *(_score_row(name, score) for name, score in found[measure].items())],
            in_briefing=measure == "deaths",
        )
        for measure in ("deaths", "cases")
        if measure in found
    ]


def contacts(result: Result) -> Table:
    matrix = drivers.contacts_at(result.scenario, result.fit.mobility)
    rows = (plain_cells(*map(number, [*row, row.sum()])) for row in matrix)
    return Table(
        "Daily contacts carried into the projection",
        "A row is the person and a column those they meet, before the holidays and compliance.",
        _by_group(result, [f"With {name}" for name in result.names], rows),
    )


def _score_row(name: str, score: dict[str, Any]) -> list[Cell]:
    flat = score.get("flat_persistence")
    return [
        *plain_cells(name, str(score["weeks"]), people(score["observed"])),
        estimate_cell(score["projected"], people),
        (number(score["wis"]), ""),
        (number(flat["wis"]), "") if flat else ("", "needs the fitted weeks' counts"),
        *plain_cells(*(f"{score[f'coverage_{share}']:.0%}" for share in scoring.INTERVALS)),
    ]


def _groups(result: Result) -> list[dict[str, Any]]:
    return list(result.summary["groups"].values())


def _by_group(result: Result, header: Iterable[str], rows: Iterable[list[Cell]]) -> Rows:
    body = zip(result.names, rows, strict=False)  # Some tables have no row for All.
    return [plain_cells("Group", *header), *([(n, remark(result, n)), *row] for n, row in body)]
