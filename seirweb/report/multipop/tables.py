"""A result as tables of text. The first row is the header."""

from seirweb.report.blocks import Cell
from seirweb.report.multipop.charts import Chart, Display, shown_groups
from seirweb.report.multipop.sentences import unstable_groups
from seirweb.report.numbers import cell, estimate_cell, long_date, number, people, signed
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import ALL
from seirweb.studies.statistics import Q05, Q50, Q95


def groups_table(result: Result) -> list[list[Cell]]:
    """Each group's burden on the last day."""
    scenario, summary = result.scenario, result.summary
    reported = scenario.observations.latest(scenario.end) if scenario.observations else {}
    if reported:
        reported[ALL] = sum(reported.values())
    header = ["Group", "Residents", "Reported deaths", "Model deaths", "Deaths per 100,000"]
    header += ["Ever infected", f"Infection rate ÷ {summary['reference_group']}"]
    header += ["Deaths per infection", *(["Change in deaths"] if result.baseline else [])]
    kinds = {group.name: "DAP" if group.dap else "NDAP" for group in scenario.groups}
    unstable = unstable_groups(result)
    rows = [[(title, "") for title in header]]
    for name, group in summary["groups"].items():
        size = group["population"]
        remark = kinds.get(name, "") + (", unstable" if name in unstable else "")
        row = [
            (name, remark),
            (f"{size:,.0f}", ""),
            (f"{reported[name]:,.0f}", "") if name in reported else ("", "not available"),
            estimate_cell(group["deaths"], people),
            estimate_cell(group["deaths"], number, 1e5 / size),
            estimate_cell(group["infections"], "{:.0%}".format, 1 / size),
            estimate_cell(group["infection_rate_ratio"], "{:.2f}".format),
            estimate_cell(group["deaths_per_infection"], "{:.2%}".format),
        ]
        rows.append(
            row + ([estimate_cell(group["deaths_change"], signed)] if result.baseline else [])
        )
    return rows


def chart_table(result: Result, chart: Chart, display: Display) -> list[list[Cell]]:
    """A chart's values every two weeks, counting back from the last day."""
    scenario = result.scenario
    values = result.bands[chart.variable] * chart.scale(scenario, display)
    groups, dates = shown_groups(scenario, display), scenario.dates
    rows = [[("Date", ""), *((name, "") for _, name in groups)]]
    for day in range((scenario.days - 1) % 14, scenario.days, 14):
        low, middle, high = values[[Q05, Q50, Q95], day]
        cells = [cell(low[index], middle[index], high[index], number) for index, _ in groups]
        rows.append([(long_date(dates[day]), ""), *cells])
    return rows
