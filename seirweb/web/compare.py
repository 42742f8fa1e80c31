"""The Compare page: runs side by side, and the ten regions in one forest plot."""

from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, ctx, dcc, html

from seirweb.report.comparison import Comparison
from seirweb.report.multipop.gaps.regions import RATIOS, across_regions
from seirweb.studies.multipop.regions import paper_regions
from seirweb.web import addresses, blocks, frame, page_state, run_picker

_VIEWS = {"runs": "Runs side by side", "regions": "The ten regions"}
_UNITS = {"people": "People", "rate": "Per 100,000"}


def layout(query: addresses.Query) -> Any:
    view = query.get("view") if query.get("view") in _VIEWS else "runs"
    tabs = frame.tabs({"compare": "view"}, _VIEWS, str(view))
    if view == "regions":
        body = [run_picker.place("compare", query), *_regions(query)]
    else:
        body = run_picker.page("compare", query, partial(_runs, query))
    lead = "What differs between scenarios, with intervals, and which assumptions made it so."
    return frame.sheet("Compare", lead, html.Div(tabs), *body)


def register(app: Dash) -> None:
    app.callback(Input({"compare": ALL}, "value"), run_picker.HERE, prevent_initial_call=True)(
        _amend
    )


def _amend(_: Any, here: list[Any]) -> None:
    if len(ctx.triggered) == 1 and ctx.triggered_id:
        run_picker.amend(here, **{ctx.triggered_id["compare"]: ctx.triggered[0]["value"]})


def _select(
    query: addresses.Query, key: str, label: str, options: dict[str, str]
) -> tuple[Any, str]:
    value = query[key] if query.get(key) in options else next(iter(options))
    control = dmc.Select(
        id={"compare": key},
        label=label,
        data=frame.tab_options(options),
        value=value,
        allowDeselect=False,
        size="xs",
        className="inline",
    )
    return control, value


def _runs(query: addresses.Query, comparison: Comparison, chosen: list[str]) -> list[Any]:
    if len(chosen) < 2:
        return [
            html.P(
                "Add a second run above. To compare a what-if, set it up on its study's page and "
                "press Compare there."
            )
        ]
    groups, group = _select(query, "group", "Group", {name: name for name in comparison.groups})
    units, unit = _select(query, "units", "Units", _UNITS)
    brief = addresses.of_page("briefing", runs=query["runs"], reference=query.get("reference", ""))
    link = dcc.Link("Briefing on these runs", brief, className="button")
    return [
        html.Div([html.P(text) for text in comparison.findings()], className="findings"),
        blocks.cards([comparison.assumptions()]),
        html.Div([html.Div([groups, units], className="switches"), link], className="controls"),
        blocks.cards([*comparison.overlays(group, per_100k=unit == "rate"), *comparison.tables()]),
    ]


def _regions(query: addresses.Query) -> list[Any]:
    results = [page_state.run_of(f"multipop:{code}").result for code in paper_regions.REGIONS]
    ratios, ratio = _select(query, "ratio", "Ratio of", RATIOS)
    names = dict.fromkeys(name for result in results for name in result.scenario.names)
    groups, group = _select(query, "reference", "Reference group", {name: name for name in names})
    forest = across_regions(results, group, ratio)
    return [html.Div([ratios, groups], className="switches"), blocks.cards([forest])]
