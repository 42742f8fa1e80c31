"""The Explore page. It arrives with its result drawn; the levers follow."""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, dcc, html

from seirweb.errors import InputError
from seirweb.report import style
from seirweb.report.multipop.view import first_groups
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.run.result import Result
from seirweb.studies.multipop.scenario import Scenario
from seirweb.web import actions, addresses, frame, page_source, patching
from seirweb.web.blocks import aria
from seirweb.web.explore import calibration, data_bar, navigation, pairs_dialog, presets, results
from seirweb.web.explore.ids import Id
from seirweb.web.explore.panel import PANEL, opened_fit
from seirweb.web.explore.results import DisplayChoices
from seirweb.web.levers import editing
from seirweb.web.page_source import Source
from seirweb.web.wording import on_a_page

DEFAULT_REGION = "CT"
_CALIBRATE = "Refit the reports, taking the levers as what really happened."


def layout(query: addresses.Query) -> Any:
    source = page_source.source_in(query, "multipop", DEFAULT_REGION)
    source = source._replace(region=lookup.find_code(source.region) or source.region)
    problem = ""
    try:
        fit = opened_fit(source)
        link = page_source.open_link(source.share) if source.share else None
        changes = link.changes if link else fit.first_changes
        result = fit.result_of(changes)
    except InputError as error:
        source, link, changes = Source(DEFAULT_REGION), None, {}
        result = opened_fit(source).result
        problem = f"{on_a_page(error.message)} Showing {result.scenario.name}."
    chosen = query.get("reference", "")
    reference = chosen if chosen in result.scenario.names else result.reference_group
    look = DisplayChoices(list(first_groups(result, reference)), reference).updated(
        link.display if link else {}
    )
    drawn = results.drawn(source, changes, look)
    stores = [
        dcc.Store(id=Id.OPENED, data={"source": source, "changes": changes}),
        dcc.Store(id=Id.DRAWN, data=dict(results.signature(source, changes, look))),
        dcc.Store(id=Id.SENT, data=patching.marks_of(drawn)),
        dcc.Store(id=Id.UPLOADED, storage_type="session"),
        *(dcc.Store(id=name) for name in (Id.SOURCE, Id.DOWNLOADED, Id.NARROW)),
        *PANEL.stores(),
    ]
    picker = frame.picker(Id.PICKER, "Region", navigation.options(source), source.key)
    body = frame.study_page(
        levers=_levers(result.scenario.baseline, reference),
        headline=[
            html.P(problem, id=Id.LINK_PROBLEM, className="problem", role="alert"),
            html.P(id=PANEL.problem, className="problem toast", role="alert"),
            html.Div(
                [html.Div(drawn.badges, id=Id.BADGES, className="badges"), actions.bar()],
                className="controls over",
            ),
            html.H2(drawn.finding, id=Id.FINDING, **aria(live="polite")),
            html.Div(drawn.caveats, id=Id.CAVEATS, className="caveats"),
            _data_bar(),
        ],
        results=[
            html.Div(
                [frame.tabs(Id.TAB, results.tabs_of(result), look.tab), _controls(result, look)],
                className="controls",
            ),
            html.Div(drawn.body, id=Id.CHARTS, className="stack"),
        ],
        top=[picker, html.Div(dmc.Button("Calibrate", id=Id.CALIBRATE), title=_CALIBRATE)],
    )
    return [*stores, body, pairs_dialog.pairs_dialog()]


def register(app: Dash) -> None:
    editing.register(app, PANEL)
    for part in (navigation, pairs_dialog, presets, results, calibration, data_bar):
        part.register(app)


def warm_up() -> None:
    opened_fit(Source(DEFAULT_REGION))


def _data_bar() -> Any:
    small = {"variant": "default", "size": "compact-xs"}
    upload = dcc.Upload(dmc.Button("Upload", **small), id=Id.UPLOAD, className="upload")
    buttons = [
        dmc.Button("Download public data", id=Id.DOWNLOAD, className="download", **small),
        upload,
        dmc.Button("Remove my file", id=Id.FORGET_UPLOAD, className="forget", **small),
    ]
    return html.Div(
        [
            html.P(id=Id.DATA_TEXT),
            html.Div(buttons, className="buttons"),
            *data_bar.DOWNLOAD.progress(),
            html.P(id=Id.DATA_MESSAGE, className="problem", role="alert"),
        ],
        id=Id.DATA_BAR,
        hidden=True,
    )


def _levers(baseline: Scenario, reference: str) -> list[Any]:
    return [
        frame.levers_title("What if…", PANEL.reset_all),
        html.Div(presets.buttons(baseline, reference), className="presets"),
        html.P(id=Id.PRESET_HINT, className="hint chosen"),
        html.Div(id=PANEL.levers),
    ]


def _controls(result: Result, look: DisplayChoices) -> Any:
    scenario = result.scenario
    doubted = {name: s.status for name, s in result.standings.items() if s.status != "sound"}
    chips = [
        dmc.Chip(
            f"{name} ({doubted[name]})" if name in doubted else name,
            value=name,
            color=colour,
            variant="outline",
            size="xs",
        )
        for name, colour in style.colours(scenario.names).items()
    ]
    units = [{"value": "rate", "label": "Per 100,000"}, {"value": "count", "label": "People"}]
    switches = [
        dmc.SegmentedControl(id=Id.UNITS, data=units, value=look.units, size="xs"),
        dmc.Switch(id=Id.LOG, label="Log scale", checked=look.log, size="xs"),
        dmc.Switch(id=Id.PANELS, label="One panel a group", checked=look.panels, size="xs"),
    ]
    reference = dmc.Select(
        id=Id.REFERENCE,
        label="Reference",
        data=scenario.names,
        value=look.reference,
        allowDeselect=False,
        size="xs",
        className="inline reference",
    )
    groups = dmc.ChipGroup(chips, id=Id.GROUPS, multiple=True, value=look.groups)
    options = html.Div(
        [html.Div(groups, className="chips"), html.Div(switches, className="switches")],
        className="card",
    )
    return html.Div(
        [
            reference,
            html.Details([html.Summary("Options"), options], className="more options"),
        ],
        id=Id.CONTROLS,
        className=f"controls on-{look.tab}",
    )
