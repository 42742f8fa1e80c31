"""A result in a notebook: its headline, its table of disparities and its Plotly figures."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import pandas as pd
from jinja2 import Environment

from seirweb.errors import InputError
from seirweb.report import plots, style
from seirweb.report.blocks import Figure
from seirweb.report.view import View, opening_of, view_named
from seirweb.studies.base import StudyResult

_WIDTH, _LEAST_HEIGHT = 900, 420
_OPENING = Environment(autoescape=True).from_string("""\
<div class="mathjax_ignore tex2jax_ignore" style="max-width: 52em; line-height: 1.4">
<div><small>{{ labels | join(". ") }}</small></div>
<div style="font-size: 1.3em; font-weight: 600; margin: .2em 0">{{ report.findings[0] }}</div>
<div>{{ report.context }}</div>
<div style="display: flex; flex-wrap: wrap; gap: .5em 2em; margin: .8em 0">
{%- for tile in report.tiles %}
<div style="flex: 1 1 12em"><b style="font-size: 1.5em">{{ tile.value }}</b><br>{{ tile.label }}
<br><small>{{ tile.interval }}</small></div>
{%- endfor %}</div>
{%- for warning in report.warnings %}<div><b>Warning:</b> {{ warning }}</div>{% endfor %}
{%- for line in report.trust %}<div><small>{{ line }}</small></div>{% endfor %}
</div>""")


def opening(result: StudyResult) -> str:
    report, scenario = opening_of(result), result.scenario
    labels = [scenario.name, "Synthetic data" if scenario.synthetic else "", report.change]
    said = f"{report.findings[0]} {report.context}"
    return _OPENING.render(report=report, labels=[text for text in labels if text not in said])


def disparities(result: StudyResult, reference: str | None) -> pd.DataFrame:
    own = _view(result, reference).disparities
    groups = own(result) if own else result.summary["groups"]
    rows = [dict(_flattened(measures)) for measures in groups.values()]
    table = pd.DataFrame(rows, pd.Index(list(groups), name="group"))
    if "reference" not in table and (usual := result.summary.get("reference_group")):
        table["reference"] = usual
    return table.assign(synthetic=True) if result.scenario.synthetic else table


def figures(result: StudyResult, reference: str | None) -> Iterator[Figure]:
    view = _view(result, reference)
    sections = [*view.sections(result, None), *view.further_sections(result)]
    blocks = chain.from_iterable(section.blocks for section in sections)
    return (block for block in blocks if isinstance(block, Figure))


def figure(result: StudyResult, name: str | None, reference: str | None) -> Any:
    names = []
    for found in figures(result, reference):
        if name is None or (isinstance(name, str) and name == found.key):
            return _standing_alone(found, result)
        names.append(found.key)
    raise InputError(f"There is no figure {name!r}. Choose from {', '.join(dict.fromkeys(names))}.")


def _view(result: StudyResult, reference: str | None) -> View[Any, Any]:
    view = view_named(result.scenario.study)
    if reference is None:
        return view
    if view.against is None:
        raise InputError("reference applies to the main study's results only. Leave it out.")
    if not isinstance(reference, str):
        raise InputError("reference takes a group's name, as text.")
    return view.against(reference)


def _flattened(measures: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in measures.items():
        name = prefix + key
        if isinstance(value, Mapping) and "q50" in value:
            yield name, value.get("best_fit", value["q50"])
            yield from ((f"{name}_{end}", value[end]) for end in ("q05", "q95"))
        elif isinstance(value, Mapping):
            yield from _flattened(value, f"{name}_")
        elif value is not None and not isinstance(value, list | tuple):
            yield name, value


def _standing_alone(found: Figure, result: StudyResult) -> Any:
    """The figure with its title, note and source, which a page sets around it."""
    from plotly import graph_objects

    credited = replace(found, credit=found.credit or "seirweb")
    about = [found.scenario or result.scenario.name, found.note, credited.caption]
    if result.scenario.synthetic and "synthetic" not in " ".join(about).lower():  # Say it once.
        about.insert(0, "Synthetic data.")
    title = _lines(found.title, 80)
    notes = [line for text in about for line in _lines(text, 135)]
    top = 40 + 24 * len(title) + 17 * len(notes)
    plot = plots.unpacked(found.plot)
    layout = plot["layout"]
    height = max(layout.get("height") or 0, _LEAST_HEIGHT) + top
    margin = layout.get("margin", {})
    layout |= {
        "template": "none",
        "paper_bgcolor": "white",
        "width": _WIDTH,
        "height": height,
        "margin": margin | {"t": margin.get("t", 24) + top},
        "title": {
            "text": f"<b>{'<br>'.join(title)}</b>",
            "subtitle": {"text": "<br>".join(notes), "font": {"size": 12, "color": style.MUTED}},
            "font": {"size": 18},
            "x": 0.015,
            "xanchor": "left",
            "y": 1 - 30 / height,
            "yref": "container",
        },
    }
    return graph_objects.Figure(plot["data"], layout)


def _lines(text: str, width: int) -> list[str]:
    return [plots.plain(line) for line in textwrap.wrap(text, width)]
