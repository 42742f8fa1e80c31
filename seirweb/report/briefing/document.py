"""The briefing as one HTML file that needs nothing else."""

import base64
import json
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from seirweb.report.assumptions import assumptions
from seirweb.report.briefing.content import content_of
from seirweb.report.comparison import Comparison
from seirweb.studies.base import BaseScenario

_LONGEST_VALUE = 200


@dataclass(frozen=True)
class _Topic:
    title: str
    settings: str
    source: str


def briefing(comparison: Comparison, *, appendix: bool = False) -> str:
    """Two pages, and with `appendix` the subject's assumptions after them."""
    content = content_of(comparison)
    figures = filter(None, [content.picture, *content.figures])
    return _template().render(
        **vars(content),
        study=comparison.view,
        synthetic=comparison.synthetic,
        plots=[json.loads(to_json_plotly(figure.plot)) for figure in figures],
        appendix=appendix,
        topics=_topics(comparison.results[-1].scenario) if appendix else [],
        version=version("seirweb"),
        scenarios=[
            (name, base64.b64encode(each.scenario.model_dump_json().encode()).decode())
            for name, each in zip(content.names, comparison.results, strict=True)
        ],
        **_own_code(),
    )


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
