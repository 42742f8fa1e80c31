"""The address, the region picker, and opening what they name."""

from typing import Any
from urllib.parse import parse_qs

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, no_update

from seirweb.errors import InputError
from seirweb.report import style
from seirweb.report.multipop import sentences
from seirweb.studies.multipop import examples, regions, states, stored
from seirweb.studies.multipop.result import Result
from seirweb.studies.multipop.scenario import ALL
from seirweb.web.explore.ids import Id
from seirweb.web.explore.lever_panel import lever_sections
from seirweb.web.explore.lever_values import Levers, problems
from seirweb.web.explore.views import DEFAULT_REGION, Source, view_of

_GROUPS_AT_FIRST = 4


def register(app: Dash) -> None:
    app.callback(
        Output(Id.URL, "search"),
        Output(Id.PICKER, "value"),
        Output(Id.PICKER, "data"),
        Input(Id.URL, "search"),
        Input(Id.PICKER, "value"),
        Input(Id.DOWNLOADED, "data"),
        State(Id.RUNS, "data"),
    )(_sync_picker)
    app.callback(
        Output(Id.SOURCE, "data"),
        Output(Id.LINK_PROBLEM, "children"),
        Output(Id.LEVERS, "children"),
        Output(Id.PAIRS, "data"),
        Output(Id.GROUPS, "children"),
        Output(Id.GROUPS, "value"),
        Input(Id.URL, "search"),
        Input(Id.DOWNLOADED, "data"),
        Input(Id.UPLOADED, "data"),
        State(Id.CHANGES, "data"),
    )(_open)


def _resolve(search: str | None, upload: dict[str, str] | None = None) -> tuple[Source, str]:
    """The source that an address names, or else the default and the reason."""
    query = {name: values[0] for name, values in parse_qs((search or "").lstrip("?")).items()}
    region = query.get("region", DEFAULT_REGION)
    source = Source(regions.find_code(region) or region)
    if "run" in query:
        source = Source(run=query["run"])
    elif upload and upload["region"] == source.region:
        source = source._replace(uploaded=upload["observations"])
    try:
        view_of(source)
    except InputError as error:
        return Source(DEFAULT_REGION), f"{error} Showing {states.STATES[DEFAULT_REGION].name}."
    return source, ""


def _sync_picker(
    search: str | None, picked: str | None, _: Any, runs: list[dict[str, str]] | None
) -> tuple[Any, Any, Any]:
    if ctx.triggered_id == Id.PICKER and picked:
        return f"?{picked}", no_update, no_update
    source, _ = _resolve(search)
    mine = {Source(run=run["id"]).key: run["label"] for run in runs or []}
    if source.run:
        mine.setdefault(source.key, f"{view_of(source).baseline.scenario.name}, calibrated")
    ready = regions.has_public_data()
    by_state = {code: state.name for code, state in states.STATES.items()}
    toys = {code: name for code, (name, _) in examples.TOYS.items()}
    sections = {
        "Your calibrations": [{"value": key, "label": label} for key, label in mine.items()],
        "Stored fits": _options({code: by_state.pop(code) for code in stored.CODES}),
        "Synthetic": _options({examples.TWIN: examples.TWIN_NAME} | toys),
        "To calibrate" if ready else "To calibrate (download the public data first)": _options(
            by_state, disabled=not ready
        ),
    }
    data = [{"group": title, "items": items} for title, items in sections.items() if items]
    return no_update, source.key, data


def _options(names: dict[str, str], *, disabled: bool = False) -> list[dict[str, Any]]:
    return [
        {"value": Source(code).key, "label": name, "disabled": disabled}
        for code, name in names.items()
    ]


def _open(
    search: str | None, _: Any, upload: dict[str, str] | None, saved: dict[str, Any] | None
) -> tuple[Any, ...]:
    source, problem = _resolve(search, upload)
    view = view_of(source)
    # Levers outlast a reload, a download or an upload, but not a change of region.
    kept = saved["changes"] if saved and Source(*saved["source"]).key == source.key else {}
    levers = Levers(view, {} if problems(view, kept) else kept)
    return (
        source,
        problem,
        lever_sections(levers),
        levers.pair_rows(),
        *_group_chips(view.baseline),
    )


def _group_chips(result: Result) -> tuple[list[Any], list[str]]:
    scenario, unstable = result.scenario, sentences.unstable_groups(result)
    chips = [
        dmc.Chip(
            f"{name} (unstable)" if name in unstable else name,
            value=name,
            color=colour,
            variant="outline",
            size="xs",
        )
        for name, colour in style.colours(scenario.names).items()
    ]
    by_size = sorted(scenario.groups, key=lambda group: -group.size)
    steady = [group.name for group in by_size if group.name not in unstable]
    return chips, steady[:_GROUPS_AT_FIRST] or [ALL]
