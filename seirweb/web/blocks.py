"""A report's blocks as Dash components. assets/figures.js serves each figure's buttons."""

import json
from collections.abc import Sequence
from typing import Any

from dash import html

from seirweb.report.blocks import Block, Figure, Report, Rows, Section, Table
from seirweb.studies.base import BaseScenario
from seirweb.web.components import Grid, Plot
from seirweb.web.wording import on_a_page


def cards(blocks: Sequence[Block]) -> Any:
    return html.Div([card(block) for block in blocks], className="charts")


def sections(parts: Sequence[Section]) -> list[Any]:
    """One after another, each under its title."""
    return [
        html.Section([html.H3(part.title), cards(part.blocks)], className="part")
        for part in parts
        if part.blocks
    ]


def card(block: Block) -> Any:
    if isinstance(block, Figure):
        return _figure(block)
    if isinstance(block, Table):
        body = [hint(block.note), table(block.rows, block.title)]
    else:
        body = [*map(html.P, block.paragraphs), *_list(block.items)]
    return html.Div([html.H3(block.title), *body], className="card wide prose")


def table(rows: Rows, label: str) -> Any:
    return Grid(rows=rows, label=label)


def badges(scenario: BaseScenario, report: Report, marks: Sequence[str]) -> list[Any]:
    name, warm = scenario.name, ["Synthetic data", *marks] if scenario.synthetic else marks
    return [
        html.Span(name, className="badge strong"),
        *(html.Span(text, className="badge warm") for text in warm),
        *(
            html.Span(text, className="badge")
            for text in report.badges
            if text not in (name, *warm)
        ),
    ]


def under_the_headline(report: Report) -> list[Any]:
    """The quiet line, the real warnings and the tiles."""
    tiles = [
        html.Div([html.B(tile.value), html.Span(tile.label), html.Small(tile.interval)])
        for tile in report.tiles
    ]
    return [
        html.P(report.context, className="context"),
        *(html.P(on_a_page(text), className="warning") for text in report.warnings),
        *([html.Div(tiles, className="tiles")] if tiles else []),
    ]


def headline(report: Report) -> Any:
    return html.Span(report.findings[0], className="withheld" if report.withheld else "")


def foundations(report: Report) -> Any:
    """The card that closes a study's page."""
    body = [html.H3("About these numbers"), *_list(report.caveats), html.P(report.basis)]
    if report.data_gaps:
        title = html.Summary(f"Notes on the data ({len(report.data_gaps)})")
        notes = _list(list(map(on_a_page, report.data_gaps)))
        body.append(html.Details([title, *notes], className="more"))
    return html.Div([*body, hint(" ".join(report.credits))], className="card prose about")


def hint(text: Any) -> Any:
    return html.P(text, className="hint")


def aria(**values: str) -> dict[str, Any]:
    return {f"aria-{name}": value for name, value in values.items()}


def _list(items: Sequence[str]) -> list[Any]:
    return [html.Ul([html.Li(item) for item in items])] if items else []


def _figure(figure: Figure) -> Any:
    buttons = [
        html.Button(label, className="reset", **_data(figure, label))
        for label in ("Table", "PNG", "SVG")
    ]
    title = html.Div([html.H3(figure.title), html.Div(buttons)], className="card-title")
    # For an exported image.
    stamp: dict[str, Any] = {"data-scenario": figure.scenario, "data-credit": figure.credit}
    return html.Figure(
        [
            title,
            hint(figure.note),
            Plot(figure=figure.plot, name=figure.key),
            html.Figcaption(figure.caption),
        ],
        className=f"card chart-{figure.key}" + (" wide" if figure.wide else ""),
        **stamp,
    )


def _data(figure: Figure, label: str) -> dict[str, Any]:
    content = json.dumps(figure.table) if label == "Table" else figure.key
    return {f"data-{label.lower()}": content} | aria(label=f"{label}: {figure.title}")
