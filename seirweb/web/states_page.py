"""The States page: a map and a ranking of every stored state. The address holds the choices."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, dcc, html, set_props

from seirweb.errors import InputError
from seirweb.report.glossary import spelled
from seirweb.report.states import tile_map
from seirweb.report.states.choice import GROUPS, SCALES, Choice, report
from seirweb.report.states.ranking import ranking
from seirweb.web import addresses, blocks, shell
from seirweb.web.wording import on_a_page

_FIELDS = ("group", "measure", "reference")
_HARDEST_HIT = "hardest-hit"  # A menu takes an empty value for no choice.


def layout(query: addresses.Query) -> Any:
    choice, problem = _choice_in(query)
    found = report(choice)
    first, *rest = found.caveats
    about = [html.Summary("About these numbers"), html.Ul([html.Li(text) for text in rest])]
    return html.Div(
        [
            html.P(problem, className="problem", role="alert"),
            html.Div([html.H2(found.findings[0]), html.P(found.context, className="lead")]),
            _menus(choice),
            html.Div([_map(choice, first), blocks.card(ranking(choice))], className="state-charts"),
            html.Details([*about, blocks.hint(" ".join(found.credits))], className="card prose"),
        ],
        className="sheet states",
    )


def register(app: Dash) -> None:
    menus = [Input(f"states_{field}", "value") for field in _FIELDS]
    app.callback(*menus, prevent_initial_call=True)(_choose)


def _choice_in(query: addresses.Query) -> tuple[Choice, str]:
    """The choice, or the default and what was wrong."""
    try:
        return Choice(**{field: query[field] for field in _FIELDS if field in query}), ""
    except InputError as error:
        return Choice(), f"{on_a_page(error.message)} Showing the usual view."


def _choose(group: str, measure: str, reference: str) -> None:
    if group == _HARDEST_HIT or (group == reference and SCALES[measure].claim):
        group = ""
    set_props(shell.REFERENCE, {"data": reference})
    shell.go(addresses.of_page("states", group=group, measure=measure, reference=reference))


def _menus(choice: Choice) -> Any:
    def menu(field: str, label: str, options: Mapping[str, str]) -> Any:
        return dmc.Select(
            id=f"states_{field}",
            label=label,
            data=[{"value": value, "label": text} for value, text in options.items()],
            value=getattr(choice, field) or _HARDEST_HIT,
            allowDeselect=False,
            maxDropdownHeight=420,
        )

    groups = {name: spelled(name) for name in GROUPS}
    others = {n: groups[n] for n in groups if n != choice.reference or not choice.scale.claim}
    return html.Div(
        [
            menu("group", "Group", {_HARDEST_HIT: "Each state's hardest hit"} | others),
            menu("measure", "Measure", {key: scale.label for key, scale in SCALES.items()}),
            menu("reference", "Compared with", groups),
        ],
        className="state-menus",
    )


def _map(choice: Choice, caveat: str) -> Any:
    key = [
        html.Li([html.Span(className=f"swatch {look}"), text])
        for look, text in tile_map.legend(choice)
    ]
    return html.Figure(
        [
            html.H3(choice.unit),
            blocks.hint("Choose a state to open it."),
            html.Div(
                [_tile(choice, tile) for tile in tile_map.tiles(choice)], className="tile-map"
            ),
            html.Ul(key, className="map-key"),
            html.Figcaption(caveat),
        ],
        className="card",
    )


def _tile(choice: Choice, tile: tile_map.StateTile) -> Any:
    entry = tile.entry
    group = entry.group if tile.value and not choice.group else ""
    face = [html.B(entry.code), html.Span(tile.value), html.Small(group)]
    look: dict[str, Any] = {
        "children": [
            html.Span(face, **blocks.aria(hidden="true")),
            html.Span(tile.description, className="spoken"),
        ],
        "title": tile.description,
        "className": f"state {tile.look}",
        "style": {"gridArea": f"{tile.row} / {tile.column}"},
    }
    if entry.status == "no fit":
        return html.Div(**look)
    address = addresses.of_page("", region=entry.code, reference=choice.reference)
    return dcc.Link(href=address, **look)
