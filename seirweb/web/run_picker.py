"""Choosing the runs that Compare and the briefing are about. The address holds the choice."""

from collections.abc import Callable
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, State, dcc, html

from seirweb.errors import InputError
from seirweb.report.comparison import MOST_RUNS, Comparison
from seirweb.web import actions, addresses, page_state, shell
from seirweb.web.stores import DrawnState
from seirweb.web.wording import on_a_page

_RUNS, _SHARE, _PLACE = "chosen_runs", "share_runs", "place"
_FALLBACK = "multipop:CT"
# The page and its query, as the address has them or as `with_default` filled them in.
HERE = State(_PLACE, "data")


def with_default(query: addresses.Query, last_shown: DrawnState | None) -> addresses.Query:
    """An address that names no runs means the last result on show, with its baseline."""
    if "runs" in query:
        return query
    try:
        shown = page_state.PageState.stored(last_shown)
        return {"runs": ",".join(shown.references()), "reference": shown.reference} | query
    except InputError:
        return {"runs": _FALLBACK} | query


def page(
    name: str, query: addresses.Query, body: Callable[[Comparison, list[str]], list[Any]]
) -> list[Any]:
    """The chooser, then `body` of what the address names."""
    chosen = references_in(query)
    try:
        comparison = comparison_in(query)
        content = body(comparison, chosen) if comparison else [html.P("Choose a run above.")]
    except InputError as error:
        content = [html.P(on_a_page(error.message), className="problem", role="alert")]
        chosen = [reference for reference in chosen if _opens(reference)]
    chooser = dmc.MultiSelect(
        id=_RUNS,
        label=f"Runs, the baseline first (up to {MOST_RUNS})",
        data=page_state.choices(chosen),
        value=chosen,
        maxValues=MOST_RUNS,
        searchable=True,
        placeholder="Add a run",
        maxDropdownHeight=420,
    )
    share = dmc.Button("Share", id=_SHARE, variant="default")
    return [
        place(name, query),
        html.Div([chooser, share, actions.dialog()], className="row"),
        *content,
    ]


def place(name: str, query: addresses.Query) -> Any:
    return dcc.Store(id=_PLACE, data=[name, query])


def references_in(query: addresses.Query) -> list[str]:
    return [each for each in dict.fromkeys(query.get("runs", "").split(",")) if ":" in each][
        :MOST_RUNS
    ]


def comparison_in(query: addresses.Query) -> Comparison | None:
    runs = [page_state.run_of(reference) for reference in references_in(query)]
    return Comparison(runs, query.get("reference", "")) if runs else None


def amend(here: list[Any], **changes: str) -> None:
    """Go to this page's address with some of its query changed."""
    name, query = here
    shell.go(addresses.of_page(name, **query | changes))


def register(app: Dash) -> None:
    app.callback(Input(_RUNS, "value"), HERE, prevent_initial_call=True)(
        lambda chosen, here: amend(here, runs=",".join(chosen or ()) or "none")
    )
    app.callback(Input(_SHARE, "n_clicks"), HERE, prevent_initial_call=True)(_share)


def _opens(reference: str) -> bool:
    try:
        page_state.run_of(reference)
    except InputError:
        return False
    return True


def _share(clicks: int | None, here: list[Any]) -> None:
    if clicks:
        name, query = here
        query["runs"] = ",".join(map(page_state.shared, references_in(query)))
        actions.show_link(addresses.of_page(name, **query))
