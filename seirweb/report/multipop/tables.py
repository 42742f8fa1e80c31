"""A result as tables of text. The first row is the header."""

import math

from seirweb.report.blocks import Cell, Table
from seirweb.report.multipop.charts import Chart, Display, shown_groups
from seirweb.report.multipop.standings import NOT_ESTIMATED, not_followed
from seirweb.report.numbers import (
    cell,
    estimate_cell,
    long_date,
    number,
    people,
    plain_cells,
    ratio,
    signed,
)
from seirweb.studies.multipop import dap, regions
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.summary import reported_totals
from seirweb.studies.statistics import Q05, Q50, Q95


def groups_table(result: Result) -> list[list[Cell]]:
    """Each group's burden on the last day."""
    scenario, summary = result.scenario, result.summary
    reported = {
        name: _span(*span) for name, span in reported_totals(scenario, scenario.end).items()
    }
    header = ["Group", "Residents", "Reported deaths", "Model deaths", "Deaths per 100,000"]
    header += ["Ever infected", f"Infection rate ÷ {summary['reference_group']}"]
    header += ["Deaths per infection", *(["Change in deaths"] if result.baseline else [])]
    kinds = {group.name: "DAP" if group.dap else "NDAP" for group in scenario.groups}
    for name, standing in result.standings.items():
        if standing.status != "sound":
            kinds[name] += f", {standing.status}"
    missed = not_followed(result, summary["reference_group"])
    rows = [[(title, "") for title in header]]
    for name, group in summary["groups"].items():
        size = group["population"]
        row = [
            (name, kinds.get(name, "")),
            (f"{size:,.0f}", ""),
            reported.get(name, ("", "not reported" if reported else "not available")),
            estimate_cell(group["deaths"], people),
            estimate_cell(group["deaths"], number, 1e5 / size),
            estimate_cell(group["infections"], "{:.0%}".format, 1 / size),
            NOT_ESTIMATED
            if name in missed
            else estimate_cell(group["infection_rate_ratio"], ratio),
            estimate_cell(group["deaths_per_infection"], "{:.2%}".format),
        ]
        rows.append(
            row + ([estimate_cell(group["deaths_change"], signed)] if result.baseline else [])
        )
    return rows


def dap_tables(scenario: Scenario) -> list[Table]:
    """A table of who is a DAP and why, or none if there are no counts to classify by."""
    verdicts, paper = regions.dap_verdicts(scenario), regions.paper_daps(scenario)
    kinds = {True: "DAP", False: "NDAP", None: "not studied"}
    rows = [plain_cells("Group", "In this run", "In the paper", "By the criteria")]
    for group in (group for group in scenario.groups if group.name in verdicts):
        flags = plain_cells(group.name, kinds[group.dap], kinds[paper.get(group.name)])
        rows.append([*flags, (kinds[verdicts[group.name].meets], verdicts[group.name].reason)])
    return [Table("Who is disproportionately affected", dap.CRITERIA, rows)] if verdicts else []


def chart_table(result: Result, chart: Chart, display: Display) -> list[list[Cell]]:
    """A chart's values every two weeks, counting back from the last day."""
    scenario = result.scenario
    values = result.bands[chart.variable] * chart.scale(scenario, display)
    groups, dates = shown_groups(scenario, display), scenario.dates
    rows = [
        [
            ("Date", f"{chart.unit(display)}: median and 90% interval"),
            *((name, "") for _, name in groups),
        ]
    ]
    for day in range((scenario.days - 1) % 14, scenario.days, 14):
        low, middle, high = values[[Q05, Q50, Q95], day]
        cells = [cell(low[index], middle[index], high[index], number) for index, _ in groups]
        rows.append([(long_date(dates[day]), ""), *cells])
    return rows


def _span(least: float, most: float) -> Cell:
    if least == most:
        return f"{least:,.0f}", ""
    if math.isinf(most):
        return f"{least:,.0f} or more", "some not reported"
    return f"{least:,.0f} to {most:,.0f}", "some suppressed"
