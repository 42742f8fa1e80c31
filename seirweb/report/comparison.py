"""Two to four runs of one study side by side. The first is the baseline."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.report import assumptions, numbers, plots, style
from seirweb.report.blocks import Cell, Figure, Measure, Report, Rows, Table
from seirweb.report.view import View, view_named
from seirweb.studies.base import ALL
from seirweb.studies.statistics import Estimate, estimate

MOST_RUNS = 4
# Not the groups' colours, and each with its own dash.
_LOOKS = ((style.INK, "dash"), ("#7b3294", "solid"), ("#a6611a", "dot"), ("#017a87", "dashdot"))
_UNPAIRED_DRAWS = 20_000
_OVERALL = "Overall measures"


@dataclass(frozen=True)
class Run:
    name: str
    result: Any


@dataclass(frozen=True)
class Difference:
    absolute: Estimate
    relative: Estimate | None  # None where the baseline can be zero


def difference(before: np.ndarray, after: np.ndarray, *, paired: bool) -> Difference:
    """Member by member if the runs share their members; else between independent draws."""
    if not (paired and len(before) == len(after)):
        rng = np.random.default_rng(0)
        before, after = (rng.choice(values, _UNPAIRED_DRAWS) for values in (before, after))
    change = np.asarray(after, float) - before
    has_base = bool(np.all(before[np.isfinite(before)] > 0))
    return Difference(estimate(change), estimate(change / before) if has_base else None)


class Comparison:
    def __init__(self, runs: Sequence[Run], reference: str = "") -> None:
        if not 1 <= len(runs) <= MOST_RUNS:
            raise InputError(f"Choose up to {MOST_RUNS} runs; {len(runs)} were given.")
        if len({run.result.scenario.study for run in runs}) > 1:
            raise InputError("These runs are of different studies. Choose runs of one study.")
        self.results = [run.result for run in runs]
        counts = Counter(run.name for run in runs)
        self.names = [
            run.name if counts[run.name] == 1 else f"{run.name} ({position})"
            for position, run in enumerate(runs, 1)
        ]
        view = view_named(self.results[0].scenario.study)
        everywhere = all(reference in result.summary["groups"] for result in self.results)
        self.view: View[Any, Any] = view.against(reference) if view.against and everywhere else view
        self.reports: list[Report] = [self.view.report(result) for result in self.results]
        self.synthetic = any(result.scenario.synthetic for result in self.results)

    @cached_property
    def groups(self) -> list[str]:
        """Those that the first run has, with All first."""
        names = list(self.results[0].series["group"].unique())
        return sorted(names, key=lambda name: name != ALL)

    def findings(self) -> list[str]:
        """Each run against the baseline, on the study's first measure."""
        if not self.reports[0].measures:
            return []
        label = self.reports[0].measures[0].label
        candidates = [measure for measure in self.reports[0].measures if measure.label == label]
        measure = next((each for each in candidates if each.group == ALL), candidates[0])
        found = []
        for index, report in enumerate(self.reports[1:], 1):
            text = self._sentence(measure, index) if report.is_firm else report.findings[0]
            # A synthetic run's own headline says so already.
            is_marked = not report.is_firm and self.results[index].scenario.synthetic
            if text:
                found.append(
                    f"Synthetic data. {text}" if self.synthetic and not is_marked else text
                )
        return found

    def tables(self) -> list[Table]:
        """One for each measure that has several groups, and one for all the others."""
        measures = self.reports[0].measures
        counts = Counter(measure.label for measure in measures)
        by_title: dict[str, list[Measure]] = {}
        for measure in measures:
            title = measure.label if counts[measure.label] > 1 else _OVERALL
            by_title.setdefault(title, []).append(measure)
        return [self._table(title, listed) for title, listed in by_title.items()]

    def assumptions(self) -> Table:
        rows = assumptions.differences([result.scenario for result in self.results], self.names)
        note = (
            "Settings that are the same are not listed."
            if rows[1:]
            else "None: the scenarios are the same."
        )
        return Table("Assumptions that differ", note, rows)

    def overlays(self, group: str, *, per_100k: bool = False) -> list[Figure]:
        figures = (self._overlay(name, group, per_100k) for name in self.reports[0].variables)
        return [figure for figure in figures if figure]

    def _table(self, title: str, measures: list[Measure]) -> Table:
        header = [("Measure" if title == _OVERALL else "Group", ""), (self.names[0], "baseline")]
        for name in self.names[1:]:
            header += [(name, ""), ("Difference", ""), ("Relative", "")]
        rows: Rows = [header]
        for measure in measures:
            row = [
                (measure.label, measure.group) if title == _OVERALL else (measure.group, ""),
                numbers.estimate_cell(_estimate(measure), numbers.STYLES[measure.style]),
            ]
            for index in range(1, len(self.results)):
                row += self._cells(measure, index)
            rows.append(row)
        return Table(f"{title}, against the baseline", self._table_note(), rows)

    def _paired(self, index: int) -> bool:
        pairing = self.reports[0].pairing
        is_copy = self.results[index].scenario == self.results[0].scenario
        return is_copy or (bool(pairing) and self.reports[index].pairing == pairing)

    def _counterpart(self, measure: Measure, index: int) -> tuple[Measure, Difference] | None:
        for other in self.reports[index].measures:
            if (other.label, other.group) == (measure.label, measure.group):
                change = difference(measure.members, other.members, paired=self._paired(index))
                if measure.centre is not None and other.centre is not None:
                    change.absolute["q50"] = other.centre - measure.centre
                    if change.relative and measure.centre:
                        change.relative["q50"] = other.centre / measure.centre - 1
                return other, change
        return None

    def _cells(self, measure: Measure, index: int) -> list[Cell]:
        found = self._counterpart(measure, index)
        if found is None:
            return [("", "not in this run"), ("", ""), ("", "")]
        other, change = found
        relative = ("", "no base")
        if change.relative:
            relative = numbers.estimate_cell(change.relative, _signed(numbers.percent))
        return [
            numbers.estimate_cell(_estimate(other), numbers.STYLES[measure.style]),
            numbers.estimate_cell(change.absolute, _signed(_of_difference(measure))),
            relative,
        ]

    def _sentence(self, measure: Measure, index: int) -> str | None:
        found = self._counterpart(measure, index)
        if found is None:
            return None
        change, show = found[1].absolute, _signed(_of_difference(measure))
        subject = measure.label + ("" if measure.group in ("", ALL) else f" ({measure.group})")
        runs = f"in “{self.names[index]}” against “{self.names[0]}”"
        if numbers.is_clear(change, show):
            return f"{subject}: {numbers.phrase(change, show, runs)}."
        span = numbers.interval(change, show)
        verdict = "no clear difference" if span else "no difference"
        return f"{subject}: {verdict} {runs}{span}."

    def _table_note(self) -> str:
        others = range(1, len(self.results))
        unpaired = [self.names[index] for index in others if not self._paired(index)]
        note = "Central estimates with 90% intervals. "
        if len(unpaired) < len(others):
            note += "Runs on the baseline's own members are subtracted member by member. "
        if unpaired:
            note += f"Treated as independent of the baseline: {', '.join(unpaired)}."
        return note.strip()

    def _overlay(self, name: str, group: str, per_100k: bool) -> Figure | None:
        variable = self.reports[0].variables[name]
        per_100k = per_100k and variable.counts_people
        traces, columns = [], []
        for label, result, (colour, dash) in zip(self.names, self.results, _LOOKS, strict=False):
            series = result.series
            rows = series[(series["group"] == group) & (series["variable"] == name)]
            if rows.empty:
                continue
            people = result.summary["groups"].get(group, {}).get("population") or sum(
                each["population"] for each in result.summary["groups"].values()
            )
            band = rows[["q05", "q50", "q95"]].to_numpy().T * (1e5 / people if per_100k else 1)
            days = [str(day)[:10] for day in rows["date"]]
            fan = plots.fan(days, band[0], band[1], band[2], label, colour)
            fan[-1]["line"]["dash"] = dash
            traces += fan
            columns.append((label, dict(zip(days, band.T, strict=True))))
        if not traces:
            return None
        unit = "Per 100,000 residents" if per_100k else "People"
        y = plots.axis(unit if variable.counts_people else variable.unit, rangemode="tozero")
        return Figure(
            key=f"compare-{name}",
            title=variable.title,
            note="All groups together." if group == ALL else f"{group} only.",
            plot=plots.figure(traces, plots.date_axis(), y, synthetic=self.synthetic),
            table=_overlay_table(columns),
            source="Lines: model median; bands: 90% interval.",
            credit="seirweb",
        )


def _estimate(measure: Measure) -> Estimate:
    found = estimate(measure.members)
    return found if measure.centre is None else found | {"q50": measure.centre}


def _overlay_table(columns: list[tuple[str, dict[str, np.ndarray]]]) -> Rows:
    days = sorted({day for _, values in columns for day in values})
    rows = [numbers.plain_cells("Date", *(label for label, _ in columns))]
    for day in days[:: -max(len(days) // 20, 1)][::-1]:
        bands = [values.get(day) for _, values in columns]
        cells = [
            ("", "not run") if b is None else numbers.cell(b[0], b[1], b[2], numbers.number)
            for b in bands
        ]
        rows.append([(day, ""), *cells])
    return rows


def _of_difference(measure: Measure) -> numbers.Show:
    if measure.style == "percent":
        return lambda value: f"{numbers.percent(value).removesuffix('%')} points"
    return numbers.STYLES[measure.style]


def _signed(show: numbers.Show) -> numbers.Show:
    def signed(value: float) -> str:
        text = show(value)
        if not any(digit in text for digit in "123456789"):
            return show(0)
        return f"+{text}" if value > 0 else text

    return signed
