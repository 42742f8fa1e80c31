"""What goes on each page of a briefing. The last run is its subject, the first its baseline."""

import re
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace

from seirweb.messages import Sentence
from seirweb.report.blocks import Figure, Report, Table
from seirweb.report.comparison import Comparison
from seirweb.studies.base import ALL

# These limits keep the second page legible. briefing.js then fits each page to the paper.
_MOST_FINDINGS, _MOST_FIGURES, _MOST_NOTES, _MOST_ROWS, _MOST_DIFFERENCES = 3, 2, 3, 10, 4


@dataclass(frozen=True)
class Content:
    names: list[str]  # of every run
    report: Report
    # The first page.
    subject: str  # the run's name, unless the headline or its context has it
    differences: list[str]
    picture: Figure | None
    caveat: list[str]  # one, or none
    verdict: list[str]
    credits: list[str]
    # The second.
    findings: list[str]
    figures: list[Figure]
    tables: list[Table]
    warnings: list[str]
    caveats: list[str]
    notes: list[str]
    basis: list[str]
    more_notes: list[str]  # for the appendix


class _Unsaid:
    """Passes each sentence the first time that it comes, and never again."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def __call__(self, texts: Iterable[Sentence]) -> list[str]:
        found = []
        for text in map(str, texts):
            new = [each for each in re.split(r"(?<=\.) ", text) if each not in self._said]
            self._said.update(new)
            found.append(" ".join(new))
        return [text for text in found if text]


def content_of(comparison: Comparison) -> Content:
    comparison = _renamed(comparison)
    report, reports, name = comparison.reports[-1], comparison.reports[::-1], comparison.names[-1]
    figures, tables = _evidence(comparison)
    unsaid = _Unsaid()
    opening = " ".join(unsaid([report.findings[0], report.context]))
    unsaid(table.note for table in tables)
    caveat = unsaid([*report.warnings, *report.caveats][:1])
    warnings = unsaid(text for each in reports for text in each.warnings)
    caveats = unsaid(report.caveats)
    # What was assumed in place of data must not be cut.
    notes = unsaid(text for each in reports for text in each.stand_ins)
    notes += unsaid(text for each in reports for text in each.data_gaps)
    return Content(
        names=comparison.names,
        report=report,
        subject="" if all(part in opening for part in name.split(": ")) else name,
        differences=unsaid(_differences(comparison)),
        picture=figures[0] if figures else None,
        caveat=caveat,
        verdict=unsaid([report.verdict]),
        credits=unsaid(text for each in reports for text in each.credits),
        findings=[] if report.withheld else unsaid(report.findings[1:])[:_MOST_FINDINGS],
        figures=figures[1 : 1 + _MOST_FIGURES],
        tables=tables,
        warnings=warnings,
        caveats=caveats,
        notes=notes[:_MOST_NOTES],
        basis=unsaid([report.basis]),
        more_notes=notes[_MOST_NOTES:],
    )


def _renamed(comparison: Comparison) -> Comparison:
    """A what-if goes by what it changes, and by its place too if that is not the baseline's."""
    place = comparison.results[0].scenario.name
    names: list[str] = []
    for name, result, report in zip(
        comparison.names, comparison.results, comparison.reports, strict=True
    ):
        own = "" if names and result.scenario.name == place else f"{result.scenario.name}: "
        names.append(own + report.change if report.change else name)
    renamed = copy(comparison)
    renamed.names = names if len(set(names)) == len(names) else comparison.names
    return renamed


def _reports_on_baseline(comparison: Comparison) -> bool:
    """Whether the subject is a what-if of the first run, and so compares itself with that."""
    baseline = comparison.view.baseline_of(comparison.results[-1])
    return baseline is not None and baseline.scenario == comparison.results[0].scenario


def _compares(comparison: Comparison) -> bool:
    return len(comparison.results) > (2 if _reports_on_baseline(comparison) else 1)


def _differences(comparison: Comparison) -> list[str]:
    """Each run against the baseline, unless one of them supports no claim."""
    if not _compares(comparison):
        return []
    if not any(report.withheld for report in comparison.reports):
        return comparison.findings()[: -1 if _reports_on_baseline(comparison) else None]
    earlier = zip(comparison.names, comparison.reports[:-1], strict=False)
    return [f"{name}: {report.findings[0]}" for name, report in earlier if report.withheld]


def _evidence(comparison: Comparison) -> tuple[list[Figure], list[Table]]:
    """The figures, the leading one first, and the tables."""
    sections = comparison.view.sections(comparison.results[-1], None)
    blocks = [block for section in sections for block in section.blocks]
    drawn = [block for block in blocks if isinstance(block, Figure)]
    chosen = [figure for figure in drawn if figure.leads or figure.in_briefing] or drawn[:1]
    figures = sorted(chosen, key=lambda figure: not figure.leads)
    tables = [block for block in blocks if isinstance(block, Table) and block.in_briefing][:1]
    if _compares(comparison):
        figures[1:] = comparison.overlays(comparison.groups[0])[:1]
        tables = comparison.tables()[:1] or tables
    tables = [_shortened(table, _MOST_ROWS) for table in tables]
    if len(comparison.results) > 1:
        tables.append(_shortened(comparison.assumptions(), _MOST_DIFFERENCES))
    return figures, tables


def _shortened(table: Table, most: int) -> Table:
    """The first rows, and the total if there is one."""
    header, *body = table.rows
    kept = [row for index, row in enumerate(body) if index < most or row[0][0] == ALL]
    if len(kept) == len(body):
        return table
    note = f"{table.note} Only {len(kept)} of {len(body)} rows; the dashboard has them all."
    return replace(table, note=note, rows=[header, *kept])
