"""A companion study's page, built from its STUDY and VIEW."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, dcc, html, no_update
from dash.exceptions import PreventUpdate

from seirweb.errors import InputError
from seirweb.memory import remembered
from seirweb.report.assumptions import change_in_words
from seirweb.report.blocks import Block, Figure, Report, Text
from seirweb.report.view import view_named
from seirweb.sources import downloads
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import Changes
from seirweb.web import actions, addresses, blocks, frame, job_bar, page_source, patching, shell
from seirweb.web.download import Download
from seirweb.web.levers import editing
from seirweb.web.levers.panel import Panel
from seirweb.web.page_source import Source, opened
from seirweb.web.stores import DrawnState, LeverState
from seirweb.web.study.ids import Id
from seirweb.web.wording import on_a_page

PANEL = Panel(prefix="study_")
DOWNLOAD = Download(Id.DOWNLOAD, Id.DOWNLOAD_TEXT, Id.DOWNLOADED)


class Drawn(NamedTuple):
    badges: list[Any]
    finding: Any
    caveats: list[Any]
    body: list[Any]
    tabs: frame.Options
    tab: str


def layout(study: str, query: addresses.Query) -> Any:
    presets, view = study_named(study).presets, view_named(study)
    default = Source(next(iter(presets)), study=study)
    source, problem = page_source.source_in(query, study, default.region), ""
    try:
        opened(source)
        link = page_source.open_link(source.share) if source.share else None
        changes, tab = (link.changes, str(link.display.get("tab"))) if link else ({}, "")
        drawn = _drawn(source, changes, tab)
    except InputError as error:
        source, changes = default, {}
        problem = f"{on_a_page(error.message)} Showing {presets[default.region]}."
        drawn = _drawn(source, changes, "")
    stores = [
        dcc.Store(id=Id.OPENED, data={"source": source, "changes": changes}),
        dcc.Store(id=Id.DRAWN, data=dict(_signature(source, changes, drawn.tab, None))),
        dcc.Store(id=Id.SENT, data=patching.marks_of(drawn[:4])),
        *PANEL.stores(),
        dcc.Store(id=Id.DOWNLOADED),
    ]
    run = dmc.Button(view.run_label, id=Id.RUN, display=None if view.run_label else "none")
    tabs = dmc.SegmentedControl(
        id=Id.TAB, data=drawn.tabs, value=drawn.tab, className="tabs", **blocks.aria(label="View")
    )
    body = frame.study_page(
        top=[frame.picker(Id.PICKER, "Scenario", _options(source), source.key), run],
        levers=[
            frame.levers_title(view.title, PANEL.reset_all),
            blocks.hint(view.question),
            html.Div(id=PANEL.levers),
        ],
        headline=[
            html.P(problem, className="problem", role="alert"),
            html.P(id=PANEL.problem, className="problem toast", role="alert"),
            html.P(id=Id.PENDING, className="notice", role="status"),
            html.Div(drawn.badges, id=Id.BADGES, className="badges"),
            html.H2(drawn.finding, id=Id.FINDING, **blocks.aria(live="polite")),
            html.Div(drawn.caveats, id=Id.CAVEATS, className="caveats"),
            _download_offer(study),
        ],
        results=[
            html.Div([tabs, actions.bar()], className="controls"),
            html.Div(drawn.body, id=Id.CHARTS, className="stack"),
        ],
    )
    return [*stores, body]


def register(app: Dash) -> None:
    editing.register(app, PANEL)
    app.callback(
        *editing.first_outputs(PANEL),
        Input(Id.OPENED, "data"),
        Input(Id.DOWNLOADED, "data"),
        State(PANEL.changes, "data"),
    )(_draw_levers)
    shell.publish(app, Id.DRAWN)
    app.callback(Input(Id.PICKER, "value"), State(Id.OPENED, "data"), prevent_initial_call=True)(
        _pick
    )
    app.callback(
        *(Output(name, "children") for name in (Id.BADGES, Id.FINDING, Id.CAVEATS, Id.CHARTS)),
        Output(Id.SENT, "data"),
        Output(Id.TAB, "data"),
        Output(Id.TAB, "value"),
        Output(Id.DRAWN, "data"),
        Output(Id.PENDING, "children"),
        Input(PANEL.changes, "data"),
        Input(Id.TAB, "value"),
        State(Id.OPENED, "data"),
        State(Id.DRAWN, "data"),
        State(Id.DOWNLOADED, "data"),
        State(Id.SENT, "data"),
    )(_redraw)
    app.callback(
        Input(Id.RUN, "n_clicks"),
        State(PANEL.changes, "data"),
        State(PANEL.problem, "children"),
        prevent_initial_call=True,
    )(_submit)
    DOWNLOAD.register(
        app, Id.OPENED, lambda start: view_named(Source(*start["source"]).study).downloads
    )
    app.clientside_callback(
        "_ => true",
        Output(Id.DOWNLOAD_OFFER, "hidden"),
        Input(Id.DOWNLOADED, "data"),
        prevent_initial_call=True,
    )


def _draw_levers(start: LeverState, _downloaded: Any, saved: LeverState | None) -> tuple[Any, ...]:
    return editing.first_drawn(PANEL, Source(*start["source"]), editing.kept_changes(start, saved))


def _options(source: Source) -> dict[str, frame.Options]:
    mine = page_source.run_options(source, opened(source).scenario.name)
    presets = study_named(source.study).presets.items()
    return {
        "Your runs": mine,
        "Presets": [{"value": Source(code).key, "label": label} for code, label in presets],
    }


def _download_offer(study: str) -> Any:
    missing = [name for name in view_named(study).downloads if not downloads.find(name)]
    megabytes = sum(downloads.inspect(name).size for name in missing) / 1e6
    text = f"This study can use public data that are not on this machine ({megabytes:.1f} MB)."
    button = dmc.Button("Download public data", id=Id.DOWNLOAD, size="xs")
    return html.Div(
        [
            html.P(text),
            button,
            *DOWNLOAD.progress(),
            html.P(id=Id.DOWNLOAD_TEXT, role="alert", className="problem"),
        ],
        id=Id.DOWNLOAD_OFFER,
        className="data missing",
        hidden=not missing,
    )


def _drawn(source: Source, changes: Changes, tab: str) -> Drawn:
    start, view = opened(source), view_named(source.study)
    result = start.result_of(changes)
    if result is None:
        finding = f"Not run yet. Check the settings, then press {view.run_label}."
        return Drawn(
            [html.Span(start.scenario.name, className="badge strong")], finding, [], [], [], ""
        )
    report, sections = _shown(result, start.result if changes else None)
    scenario = result.scenario
    change = change_in_words(start.scenario, scenario) if changes else ""
    if change and start.result and (moved := view.what_if(start.result, result, change)):
        report = moved.over(replace(report, findings=report.findings[1:]))
    tab = tab if tab in sections else next(iter(sections))
    stamp = f"{scenario.name}. What if: {change}" if change else scenario.name
    drawn = [replace(b, scenario=stamp) if isinstance(b, Figure) else b for b in sections[tab]]
    marks = ["Changed"] if changes else []
    is_first = tab == next(iter(sections))
    others = (
        [Text("Also found", (), report.findings[1:])] if is_first and report.findings[1:] else []
    )
    return Drawn(
        blocks.badges(scenario, report, marks),
        blocks.headline(report),
        blocks.under_the_headline(report),
        [blocks.cards([*drawn, *others]), blocks.foundations(report)],
        frame.tab_options({title: title for title in sections}),
        tab,
    )


@remembered
def _shown(result: Any, before: Any) -> tuple[Report, dict[str, Sequence[Block]]]:
    """Kept, so that a tab which has been drawn is not worked out again."""
    view = view_named(result.scenario.study)
    sections = view.sections(result, before)
    return view.report(result), {each.title: each.blocks for each in sections if each.blocks}


def _signature(source: Source, changes: Changes, tab: str, downloaded: Any) -> DrawnState:
    return DrawnState(
        source=list(source), changes=changes, display={"tab": tab}, redraw_on=[downloaded]
    )


def _redraw(
    levers: LeverState | None,
    tab: str,
    start: LeverState,
    before: DrawnState,
    downloaded: Any,
    sent: list[patching.Marks] | None,
) -> tuple[Any, ...]:
    if not levers or levers["source"] != start["source"]:
        raise PreventUpdate
    source, changes, pending = Source(*levers["source"]), levers["changes"], ""
    try:
        result = opened(source).result_of(changes)
    except InputError as error:  # Each value is allowed, but the model cannot run them together.
        editing.mark(PANEL, error)
        return (no_update,) * 9
    if result is None and opened(source).result is not None:
        label = view_named(source.study).run_label
        pending = f"The figures do not show these settings yet. Press {label} to run them."
        changes = before["changes"]
    if _signature(source, changes, tab, downloaded) == before:
        return *(no_update,) * 8, pending
    drawn = _drawn(source, changes, tab)
    parts, sent = patching.updates(drawn[:4], sent)
    now = _signature(source, changes, drawn.tab, downloaded)
    return *parts, sent, drawn.tabs, drawn.tab, now, pending


def _pick(key: str | None, start: LeverState) -> None:
    if key:
        shell.go(f"{addresses.of_study(Source(*start['source']).study)}?{key}")


def _submit(clicks: int | None, levers: LeverState | None, problem: Any) -> None:
    if not (clicks and levers):
        return
    if editing.is_impossible(problem):
        raise InputError("Mend or reset the marked lever first.")
    scenario, _ = opened(Source(*levers["source"])).settings(levers["changes"])
    job_bar.start(scenario)
