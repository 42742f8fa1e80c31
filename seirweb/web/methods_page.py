"""The Methods page: each study's equations, a flow diagram, a glossary and the limits."""

import re
from typing import Any

import dash
from dash import dcc, html

from seirweb.report.glossary import GLOSSARY
from seirweb.report.view import view_named
from seirweb.studies import catalog
from seirweb.web import addresses, frame

_FLOW = (
    "Flow diagram. Susceptible people become exposed, then infectious. They are then isolated as "
    "mild, severe or fatal cases. Mild cases recover at home and severe ones in hospital; fatal "
    "cases die in hospital or in a care home."
)


def layout(query: addresses.Query) -> Any:
    views = {name: view_named(name) for name in catalog.NAMES}
    titles = {name: view.title for name, view in views.items()} | {"glossary": "Glossary"}
    contents = html.P(
        [html.A(title, href=f"#{name}") for name, title in titles.items()], className="switches"
    )
    diagram = html.Img(src=dash.get_asset_url("flow.svg"), alt=_FLOW)
    cards = []
    for name, view in views.items():
        flow = [diagram] if name == "multipop" else []
        text = dcc.Markdown(_under_a_title(view.methods))
        cards.append(_card(name, view.title, html.P(view.question, className="lead"), *flow, text))
    terms = [
        part for term, meaning in GLOSSARY.items() for part in (html.Dt(term), html.Dd(meaning))
    ]
    lead = "What each model assumes, how it is fitted, and what it cannot tell you."
    return frame.sheet(
        "Methods", lead, contents, *cards, _card("glossary", "Glossary", html.Dl(terms))
    )


def _card(name: str, title: str, *body: Any) -> Any:
    return html.Section([html.H3(title), *body], id=name, className="card prose methods")


def _under_a_title(markdown: str) -> str:
    return re.sub(r"(?m)^#+ ", "#### ", markdown)
