"""A result as tables of text. The first row is the header."""

from collections.abc import Callable

from seirweb.report.charts import Chart, Display, shown_groups
from seirweb.report.sentences import long_date, people, signed, unstable_groups
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import ALL
from seirweb.studies.statistics import Q05, Q50, Q95

# A value, then its interval or remark, which may be empty.
Cell = tuple[str, str]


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
            _estimate(group["deaths"], people),
            _estimate(group["deaths"], _number, 1e5 / size),
            _estimate(group["infections"], "{:.0%}".format, 1 / size),
            _estimate(group["infection_rate_ratio"], "{:.2f}".format),
            _estimate(group["deaths_per_infection"], "{:.2%}".format),
        ]
        rows.append(row + ([_estimate(group["deaths_change"], signed)] if result.baseline else []))
    return rows


def chart_table(result: Result, chart: Chart, display: Display) -> list[list[Cell]]:
    """A chart's values every two weeks, counting back from the last day."""
    scenario = result.scenario
    values = result.bands[chart.variable] * chart.scale(scenario, display)
    groups, dates = shown_groups(scenario, display), scenario.dates
    rows = [[("Date", ""), *((name, "") for _, name in groups)]]
    for day in range((scenario.days - 1) % 14, scenario.days, 14):
        low, middle, high = values[[Q05, Q50, Q95], day]
        cells = [_cell(low[index], middle[index], high[index], _number) for index, _ in groups]
        rows.append([(long_date(dates[day]), ""), *cells])
    return rows


def _estimate(found: dict[str, float], show: Callable[[float], str], scale: float = 1.0) -> Cell:
    return _cell(found["q05"] * scale, found["q50"] * scale, found["q95"] * scale, show)


def _cell(low: float, middle: float, high: float, show: Callable[[float], str]) -> Cell:
    return show(middle), "" if show(low) == show(high) else f"{show(low)} to {show(high)}"


def _number(value: float) -> str:
    return people(value) if value >= 99.95 else f"{value:.{1 if value >= 9.995 else 2}f}"
