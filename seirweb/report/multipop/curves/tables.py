"""A result as tables of text. The first row is the header."""

import math

import numpy as np

from seirweb.memory import by_identity
from seirweb.report.blocks import Cell, Table
from seirweb.report.multipop.curves.charts import Chart, Display, shown_groups
from seirweb.report.multipop.fit.verdict import infections_doubt
from seirweb.report.multipop.gaps.labelled_gaps import Column, LabelledGaps, members_cell
from seirweb.report.multipop.words import at_equal_ages
from seirweb.report.numbers import Show, cell, long_date, number, people, plain_cells, ratio, signed
from seirweb.studies.base import ALL
from seirweb.studies.multipop.gaps.gaps import gap_ratio
from seirweb.studies.multipop.regions import dap, lookup
from seirweb.studies.multipop.run.burden import PER
from seirweb.studies.multipop.run.conditions import coverage_of
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.run.summary import reported_totals
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.statistics import Q05, Q50, Q95, with_all


def groups_table(shown: LabelledGaps) -> Table:
    """Each group's burden on the last day, from the hardest hit."""
    result, scenario, outcome = shown.result, shown.result.scenario, shown.outcome
    sizes, totals = with_all(shown.burden.sizes[:, None]), result.totals[outcome]
    names, spans = [*shown.names, ALL], _reported(scenario.baseline)

    def reported(index: int) -> Cell:
        if names[index] in spans:
            return _span(*spans[names[index]])
        return "", "not reported" if spans else "not available"

    def of_all(values: np.ndarray, show: Show) -> Column:
        return lambda index: members_cell(values[index], show)

    columns: dict[str, Column] = {"Residents": lambda index: (f"{sizes[index, 0]:,.0f}", "")}
    if scenario.vaccination:
        doses = with_all((coverage_of(scenario) * scenario.populations).sum(1, keepdims=True))
        columns["Vaccinated, assumed"] = of_all(doses / sizes, "{:.0%}".format)
    columns[f"Reported {outcome}"] = reported
    columns[f"Model {outcome}"] = of_all(totals, people)
    columns["Per 100,000"] = of_all(PER * totals / sizes, number)
    rate = f"Rate ÷ {shown.reference_name}{at_equal_ages(scenario)}"
    columns[rate] = shown.compared(gap_ratio(shown), ratio)
    if result.baseline:
        columns[f"Change in {outcome}"] = of_all(-shown.effects.averted, signed)
        if direct := shown.effects.direct:
            columns["By direct protection alone"] = of_all(-direct.averted, signed)
    elif not infections_doubt(result):
        columns["Ever infected"] = of_all(result.totals["infections"] / sizes, "{:.0%}".format)
    order = dict.fromkeys([*shown.baseline.hardest_first, *range(len(names))])
    title = f"Each group {shown.by_the_end}"
    note = shown.key("Model medians with 90% intervals")
    return Table(title, note, shown.rows(order, columns), in_briefing=True)


def dap_tables(scenario: Scenario) -> list[Table]:
    """A table of who is a DAP and why, or none if there are no counts to classify by."""
    verdicts, paper = lookup.dap_verdicts(scenario), lookup.paper_daps(scenario)
    kinds = {True: "More exposed", False: "Less exposed", None: "not studied"}
    rows = [plain_cells("Group", "In this run", "In the paper", "By the criteria")]
    for group in (group for group in scenario.groups if group.name in verdicts):
        flags = plain_cells(group.name, kinds[group.dap], kinds[paper.get(group.name)])
        rows.append([*flags, (kinds[verdicts[group.name].meets], verdicts[group.name].reason)])
    return (
        [Table("Which groups count as more exposed (DAP)", dap.CRITERIA, rows)] if verdicts else []
    )


def chart_table(result: Result, chart: Chart, display: Display) -> list[list[Cell]]:
    """A chart's values every two weeks, counting back from the last day."""
    scenario = result.scenario
    values = result.bands[chart.variable] * chart.scale(scenario, display)
    groups, dates = shown_groups(scenario, display), scenario.dates
    rows = [
        [
            ("Date", f"{chart.unit(display).capitalize()}: median and 90% interval"),
            *((name, "") for _, name in groups),
        ]
    ]
    for day in range((scenario.days - 1) % 14, scenario.days, 14):
        low, middle, high = values[[Q05, Q50, Q95], day].tolist()
        cells = [cell(low[index], middle[index], high[index], number) for index, _ in groups]
        rows.append([(long_date(dates[day]), ""), *cells])
    return rows


@by_identity
def _reported(scenario: Scenario) -> dict[str, tuple[float, float]]:
    return reported_totals(scenario, scenario.end)


def _span(least: float, most: float) -> Cell:
    if least == most:
        return f"{least:,.0f}", ""
    if math.isinf(most):
        return f"{least:,.0f} or more", "some not reported"
    return f"{least:,.0f} to {most:,.0f}", "some suppressed or incomplete"
