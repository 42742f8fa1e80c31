"""The briefing's content. The last run is its subject, and the first its baseline."""

import base64
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from itertools import accumulate, groupby

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from seirweb.report.assumptions import assumptions
from seirweb.report.blocks import Figure, Table
from seirweb.report.comparison import Comparison
from seirweb.studies.base import BaseScenario

# These limits keep the briefing to four pages.
_MOST_FINDINGS, _MOST_GAPS, _MOST_ROWS, _LONGEST_VALUE, _FEW_DIFFERENCES = 5, 6, 10, 200, 4
_FIGURES_HEIGHT, _USUAL_HEIGHT, _TALLEST = 1150, 245, 800  # pixels, at 760 across


@dataclass(frozen=True)
class _Topic:
    title: str
    settings: str
    source: str


def briefing(comparison: Comparison) -> str:
    result, report = comparison.results[-1], comparison.reports[-1]
    blocks = [
        block
        for section in comparison.view.sections(result, None)
        for block in section.blocks
        if getattr(block, "in_briefing", False)
    ]
    figures = [block for block in blocks if isinstance(block, Figure)]
    tables = [block for block in blocks if isinstance(block, Table)][:1]
    compared, overlays = [], []
    if len(comparison.results) > 1:
        overlays = comparison.overlays(comparison.groups[0])[:1]
        compared = [*comparison.tables()[:1], comparison.assumptions()]
        if len(comparison.results) > 2 or len(compared[-1].rows) > _FEW_DIFFERENCES:
            tables = []
    height = _FIGURES_HEIGHT - _USUAL_HEIGHT if len(comparison.results) > 2 else _FIGURES_HEIGHT
    figures = _fitting(figures, overlays, height)
    plots = [
        json.loads(to_json_plotly(figure.plot)) | {"printed": _printed_height(figure)}
        for figure in figures
    ]
    return _template().render(
        study=comparison.view,
        name=comparison.names[-1],
        synthetic=comparison.synthetic,
        report=report,
        findings=report.findings[:_MOST_FINDINGS],
        figures=figures,
        plots=plots,
        tables=[_shortened(table) for table in tables],
        differences=comparison.findings(),
        compared=[_shortened(table) for table in compared],
        topics=_topics(result.scenario),
        gaps=_first(_each_once(each.data_gaps for each in comparison.reports[::-1])),
        limits=_each_once(each.caveats[1:] for each in comparison.reports),
        credits=_each_once(each.credits for each in comparison.reports),
        version=version("seirweb"),
        scenarios=[
            (name, base64.b64encode(each.scenario.model_dump_json().encode()).decode())
            for name, each in zip(comparison.names, comparison.results, strict=True)
        ],
        **_own_code(),
    )


def _printed_height(figure: Figure) -> int:
    """A figure's height in print. A tall one has many rows, and cannot be squeezed."""
    height = figure.plot["layout"].get("height", 0)
    return _USUAL_HEIGHT if height <= 400 else min(round(0.8 * height), _TALLEST)


def _fitting(figures: list[Figure], last: list[Figure], height: int) -> list[Figure]:
    """As many of `figures` as fit in `height` pixels together with `last`, and then `last`."""
    room = height - sum(map(_printed_height, last))
    used = accumulate(map(_printed_height, figures))
    return [figure for figure, total in zip(figures, used, strict=True) if total <= room] + last


def _topics(scenario: BaseScenario) -> list[_Topic]:
    topics = []
    for title, group in groupby(assumptions(scenario), lambda each: each.topic):
        listed = list(group)
        settings = [f"{each.label}: {_clipped(each.value)}" for each in listed]
        sources = dict.fromkeys(each.source.rstrip(".") for each in listed)
        topics.append(_Topic(title, "; ".join(settings), "; ".join(sources)))
    return topics


def _clipped(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else "see the scenario file"


def _shortened(table: Table) -> Table:
    header, *body = table.rows
    if len(body) <= _MOST_ROWS:
        return table
    note = f"{table.note} The first {_MOST_ROWS} of {len(body)} rows; the dashboard has them all."
    return Table(table.title, note, [header, *body[:_MOST_ROWS]])


def _each_once(lists: Iterable[Iterable[str]]) -> list[str]:
    return list(dict.fromkeys(item for items in lists for item in items))


def _first(gaps: list[str]) -> list[str]:
    left = len(gaps) - _MOST_GAPS
    more = f"{left} more notes and repairs are listed on the dashboard and in summary.json."
    return gaps if left <= 1 else [*gaps[:_MOST_GAPS], more]


@cache
def _template() -> Template:
    loader = PackageLoader(__package__, "")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return environment.get_template("briefing.html")


@cache
def _own_code() -> dict[str, Markup]:
    """Our style sheet and scripts, the only text that goes into the briefing unescaped."""
    here = files(__package__)
    return {
        "style": Markup((here / "briefing.css").read_text("utf-8")),
        "script": Markup((here / "briefing.js").read_text("utf-8")),
        "plotly": Markup(get_plotlyjs()),
    }
