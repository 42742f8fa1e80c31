"""What can be done with the result on show: brief, compare, share, save and export it."""

from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, ctx, html, set_props
from flask import request

from seirweb.errors import InputError
from seirweb.web import addresses, exports, shell
from seirweb.web.blocks import aria, hint
from seirweb.web.page_state import PageState
from seirweb.web.stores import DrawnState
from seirweb.web.wording import on_a_page

_SMALL = {"variant": "default", "size": "xs"}
_DIALOG, _NAME, _KEEP, _SAVED = "action_dialog", "run_name", "keep", "saved"


def bar() -> Any:
    names = ("save", "share", "export", "compare")
    buttons = [dmc.Button(name.title(), id=name, **_SMALL) for name in names]
    briefing = dmc.Button("Briefing", id="brief", size="xs")
    return html.Div([*buttons, briefing, dialog()], className="buttons")


def dialog() -> Any:
    return dmc.Modal(id=_DIALOG, closeButtonProps={"aria-label": "Close"}, size="lg")


def show_link(address: str) -> None:
    """In the `dialog()` of the page."""
    link = request.host_url.rstrip("/") + address
    body = [
        html.Div(
            [
                dmc.TextInput(id="share_link", value=link, readOnly=True, **aria(label="Link")),
                dmc.CopyButton("Copy", value=link, copiedChildren="Copied"),
            ],
            className="row",
        ),
        hint(
            "Anyone who has this link and can reach this server sees this view, with the data "
            "behind it. They cannot change your runs. Deleting a run ends its links."
        ),
    ]
    set_props(_DIALOG, {"opened": True, "title": "Share this view", "children": body})


def register(app: Dash) -> None:
    def on_click(name: Any, *more: State) -> Any:
        clicked, shown = Input(name, "n_clicks"), State(shell.SHOWN, "data")
        return app.callback(clicked, shown, *more, prevent_initial_call=True)

    on_click("save")(_ask_name)
    on_click(_KEEP, State(_NAME, "value"))(_keep)
    on_click("share")(_share)
    on_click("compare")(partial(_carry_to, "compare"))
    on_click("brief")(partial(_carry_to, "briefing"))
    on_click("export")(_offer_files)
    on_click({"export": ALL})(_export)


def _ask_name(clicks: int | None, data: DrawnState | None) -> None:
    if not clicks:
        return
    shown = PageState.stored(data)
    name = dmc.TextInput(id=_NAME, value=shown.name(shown.result()), **aria(label="Name"))
    body = [
        html.Div([name, dmc.Button("Save", id=_KEEP)], className="row"),
        hint("A named run is kept until you delete it, on the Runs page."),
        html.P(id=_SAVED, className="problem", role="alert"),
    ]
    set_props(_DIALOG, {"opened": True, "title": "Save this run", "children": body})


def _keep(clicks: int | None, data: DrawnState | None, name: str | None) -> None:
    if not clicks:
        return
    try:
        name = (name or "").strip()
        if not name:
            raise InputError("Give the run a name.")
        PageState.stored(data).save_as(name)
    except InputError as error:
        set_props(_SAVED, {"children": on_a_page(error.message)})
        return
    set_props(_DIALOG, {"opened": False})
    shell.notify(f"Saved as “{name}”. It is on the Runs page.")


def _share(clicks: int | None, data: DrawnState | None) -> None:
    if clicks:
        show_link(PageState.stored(data).link())


def _carry_to(page: str, clicks: int | None, data: DrawnState | None) -> None:
    if clicks:
        shown = PageState.stored(data)
        runs = ",".join(shown.references())
        shell.go(addresses.of_page(page, runs=runs, reference=shown.reference))


def _offer_files(clicks: int | None, data: DrawnState | None) -> None:
    if not clicks:
        return
    offered = exports.offered(PageState.stored(data).source.study).items()
    buttons = [dmc.Button(label, id={"export": key}, variant="default") for key, label in offered]
    body = html.Div(
        [*buttons, hint("Each figure has its own PNG and SVG.")], id="files", className="stack"
    )
    set_props(_DIALOG, {"opened": True, "title": "Export this result", "children": body})


def _export(_: Any, data: DrawnState | None) -> None:
    if ctx.triggered_id and ctx.triggered[0]["value"]:
        shown = PageState.stored(data)
        result = shown.result()
        kind, saved = ctx.triggered_id["export"], shown.saved_files()
        shell.send(*exports.exported(result, shown.name(result), kind, shown.reference, saved))
        set_props(_DIALOG, {"opened": False})
