"""The parts that every study's page is built from."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import html

from seirweb.web.blocks import aria

Options = list[dict[str, Any]]


def study_page(
    *, top: list[Any], levers: list[Any], headline: list[Any], results: list[Any]
) -> Any:
    return html.Div(
        [
            html.Div(top, className="chooser"),
            html.Section(headline, className="headline"),
            html.Aside(levers, className="levers", tabIndex=-1, **aria(label="Levers")),
            html.Section(results, className="results"),
        ],
        className="explore",
    )


def picker(name: str, label: str, sections: Mapping[str, Options], value: str) -> Any:
    return dmc.Select(
        id=name,
        data=grouped(sections),
        value=value,
        allowDeselect=False,
        maxDropdownHeight=520,
        comboboxProps={"width": "min(92vw, 420px)", "position": "bottom-start"},
        className="picker",
        **aria(label=label),
    )


def grouped(sections: Mapping[str, Options]) -> Options:
    return [{"group": title, "items": items} for title, items in sections.items() if items]


def levers_title(title: str, reset: str) -> Any:
    button = html.Button("Reset all", id=reset, className="reset")
    return html.Div([html.H2(title), button], className="levers-title")


def tabs(name: Any, titles: Mapping[str, str], value: str) -> Any:
    return dmc.SegmentedControl(
        id=name, data=tab_options(titles), value=value, className="tabs", **aria(label="View")
    )


def tab_options(titles: Mapping[str, str]) -> Options:
    return [{"value": key, "label": title} for key, title in titles.items()]


def sheet(title: str, lead: str, *body: Any) -> Any:
    """A page with no levers."""
    return html.Div(
        [html.Div([html.H2(title), html.P(lead, className="lead")]), *body], className="sheet"
    )
