"""The pages, the navigation between them, and the frame that holds them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html

from seirweb.errors import InputError
from seirweb.report import style
from seirweb.web import (
    actions,
    addresses,
    briefing,
    compare,
    job_bar,
    methods_page,
    run_picker,
    runs_page,
    shell,
    states_page,
)
from seirweb.web.data import page as data
from seirweb.web.explore import page as explore
from seirweb.web.stores import DrawnState
from seirweb.web.study import page as study
from seirweb.web.wording import on_a_page


class Page(NamedTuple):
    title: str
    layout: Callable[[addresses.Query], Any]


PAGES = {
    "": Page("Explore", explore.layout),
    "states": Page("States", states_page.layout),
    "data": Page("Your data", data.layout),
    "runs": Page("Runs", runs_page.layout),
    "herd": Page("Herd immunity", partial(study.layout, "herd")),
    "projection": Page("Projection", partial(study.layout, "projection")),
    "network": Page("Network", partial(study.layout, "network")),
    "experiments": Page("Experiments", partial(study.layout, "experiments")),
    "methods": Page("Methods", methods_page.layout),
    # These two are reached from a result's buttons, and from Runs.
    "compare": Page("Compare", compare.layout),
    "briefing": Page("Briefing", briefing.layout),
}
_STUDIES = ("herd", "projection", "network", "experiments")
_THEME = {"fontFamily": style.FONT["family"], "primaryShade": 9, "defaultRadius": "sm"}


def layout() -> Any:
    top = html.Div(
        [html.H1("seirweb"), html.Nav(id=shell.NAVIGATION)],
        className="top",
    )
    notice = html.P(id=shell.NOTICE, className="notice", role="status")
    return dmc.MantineProvider(
        [
            dcc.Location(id=shell.URL, refresh=False),
            dcc.Download(id=shell.FILE),
            dcc.Store(id=shell.SHOWN, storage_type="session"),
            dcc.Store(id=shell.REFERENCE, storage_type="session"),
            html.Header([top, job_bar.layout(), notice]),
            html.Main(html.P("Loading…", className="sheet"), id=shell.PAGE),
        ],
        theme=_THEME,
        forceColorScheme="light",
    )


def register(app: Dash) -> None:
    app.callback(
        Output(shell.PAGE, "children"),
        Output(shell.NAVIGATION, "children"),
        Output(shell.NOTICE, "children"),
        Input(shell.URL, "pathname"),
        Input(shell.URL, "search"),
        State(shell.SHOWN, "data"),
        State(shell.REFERENCE, "data"),
    )(_open)
    app.clientside_callback(
        "_ => { window.scrollTo(0, 0); }", Input(shell.URL, "pathname"), prevent_initial_call=True
    )
    shared = (job_bar, actions, run_picker)
    for part in (*shared, explore, states_page, study, compare, runs_page, data, briefing):
        part.register(app)


def warm_up() -> None:
    """Compiles the main kernel before any thread or job needs it, and readies the first page."""
    explore.warm_up()


def _open(
    pathname: str | None, search: str | None, shown: DrawnState | None, reference: str | None
) -> tuple[Any, ...]:
    name = addresses.page_of(pathname)
    try:
        if name not in PAGES:
            raise InputError("There is no such page. Choose one above.")
        query = addresses.query_of(search)
        if name in ("compare", "briefing"):
            query = run_picker.with_default(query, shown)
        # On Explore, Back would otherwise restore the choice that the address was made with.
        if isinstance(reference, str) and (name == "" or "reference" not in query):
            query["reference"] = reference
        content = PAGES[name].layout(query)
    except InputError as error:
        content = html.Div(
            html.P(on_a_page(error.message), className="problem", role="alert"), className="sheet"
        )
    # A new id for each address, so that Dash carries no field's state over from the last page.
    return html.Div(content, id={"page": f"{name}{search or ''}"[:200]}), _navigation(name), ""


def _navigation(current: str) -> list[Any]:
    def link(key: str) -> Any:
        mark = "current" if key == current else ""
        return dcc.Link(PAGES[key].title, addresses.of_page(key), className=mark)

    title = html.Summary("Studies", className="within" if current in _STUDIES else "")
    menu = html.Details([title, html.Div(list(map(link, _STUDIES)))], className="menu")
    return [*map(link, ("", "states", "data", "runs")), menu, link("methods")]
