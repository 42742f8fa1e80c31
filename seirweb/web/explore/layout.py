"""The Explore page's frame. Callbacks fill it in."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from seirweb.report import style
from seirweb.report.multipop.charts import CHARTS, Chart
from seirweb.web.explore.calibration import STARTING
from seirweb.web.explore.ids import Id, Many
from seirweb.web.explore.pairs_dialog import pairs_dialog

_THEME = {"fontFamily": style.FONT["family"], "primaryShade": 9, "defaultRadius": "sm"}
_BLANK_FIGURE = {
    "layout": {"height": 310, "xaxis": {"visible": False}, "yaxis": {"visible": False}}
}


def page() -> Any:
    stores = [
        dcc.Location(id=Id.URL, refresh=False),
        dcc.Interval(id=Id.POLL, interval=250, disabled=True),
        dcc.Store(id=Id.RUNS, storage_type="local"),
        *(dcc.Store(id=name, storage_type="session") for name in (Id.JOB, Id.CHANGES, Id.UPLOADED)),
        *(
            dcc.Store(id=name)
            for name in (Id.SOURCE, Id.LAUNCH, Id.FINISHED, Id.DOWNLOADED, Id.NARROW, Id.PAIRS)
        ),
    ]
    body = html.Main([_headline(), _levers(), _results()], className="explore")
    table = dmc.Modal(id=Id.TABLE_DIALOG, size="auto", closeButtonProps={"aria-label": "Close"})
    return dmc.MantineProvider(
        [*stores, _header(), body, pairs_dialog(), table], theme=_THEME, forceColorScheme="light"
    )


def _header() -> Any:
    picker = dmc.Select(
        id=Id.PICKER,
        data=[],
        allowDeselect=False,
        maxDropdownHeight=520,
        className="picker",
        **{"aria-label": "Region"},
    )
    brand = html.H1(["seirweb", html.Span("Who is hit harder, and what would narrow the gap")])
    job = html.Div(
        [
            html.Span(STARTING, id=Id.JOB_TEXT, role="status"),
            dmc.Progress(id=Id.JOB_PROGRESS, value=0, **{"aria-label": "Calibration progress"}),
            dmc.Button("Cancel", id=Id.CANCEL, variant="default", size="xs"),
        ],
        id=Id.JOB_BAR,
        hidden=True,
        className="job",
    )
    top = html.Div([brand, picker, dmc.Button("Calibrate", id=Id.CALIBRATE)], className="top")
    messages = [
        html.P(id=Id.JOB_MESSAGE, className="notice", role="status"),
        html.P(id=Id.LEVER_PROBLEM, className="problem toast", role="alert"),
    ]
    return html.Header([top, job, *messages])


def _headline() -> Any:
    return html.Section(
        [
            html.P(id=Id.LINK_PROBLEM, className="problem", role="alert"),
            html.Div(id=Id.BADGES, className="badges"),
            html.H2("Loading…", id=Id.FINDING, **{"aria-live": "polite"}),  # type: ignore[arg-type]
            html.Div(id=Id.CAVEATS, className="caveats"),
            _data_bar(),
        ],
        className="headline",
    )


def _data_bar() -> Any:
    small = {"variant": "default", "size": "xs"}
    upload = dcc.Upload(dmc.Button("Upload tracker CSV", **small), id=Id.UPLOAD, className="upload")
    buttons = [
        dmc.Button("Download public data", id=Id.DOWNLOAD, size="xs", className="download"),
        upload,
        dmc.Button("Remove my file", id=Id.FORGET_UPLOAD, className="forget", **small),
    ]
    progress = dmc.Progress(
        id=Id.DOWNLOAD_PROGRESS, value=0, display="none", **{"aria-label": "Download progress"}
    )
    return html.Div(
        [
            html.P(id=Id.DATA_TEXT),
            html.Div(buttons, className="buttons"),
            progress,
            html.P(id=Id.DATA_MESSAGE, className="problem", role="alert"),
        ],
        id=Id.DATA_BAR,
        hidden=True,
    )


def _levers() -> Any:
    title = html.Div(
        [html.H2("What if…"), html.Button("Reset all", id=Id.RESET_ALL, className="reset")],
        className="levers-title",
    )
    hint = html.P(
        "Move a lever to redraw against the baseline. Calibrate refits the deaths, taking these "
        "settings as what really happened.",
        className="hint",
    )
    return html.Aside([title, hint, html.Div(id=Id.LEVERS)], className="levers", tabIndex=-1)


def _results() -> Any:
    units = [{"value": "rate", "label": "Per 100,000"}, {"value": "count", "label": "People"}]
    switches = [
        dmc.SegmentedControl(id=Id.UNITS, data=units, value="rate", size="xs"),
        dmc.Switch(id=Id.LOG, label="Log scale", checked=False, size="xs"),
        dmc.Switch(id=Id.PANELS, label="One panel a group", checked=False, size="xs"),
    ]
    controls = [
        html.Div(dmc.ChipGroup(id=Id.GROUPS, multiple=True, value=[]), className="chips"),
        html.Div(switches, className="switches"),
    ]
    return html.Section(
        [
            html.Div(controls, className="controls"),
            html.Div([_card(chart) for chart in CHARTS.values()], id=Id.CHARTS, className="charts"),
            html.Div(id=Id.GROUP_TABLE, className="card"),
            html.Div(id=Id.BASIS, className="card basis"),
        ],
        className="results",
    )


def _card(chart: Chart) -> Any:
    table = html.Button("Table", id=Many.TABLE_BUTTON.id(chart.variable), className="reset")
    graph = dcc.Graph(
        id=Many.FIGURE.id(chart.variable), figure=_BLANK_FIGURE, config={"displayModeBar": False}
    )
    return html.Figure(
        [
            html.Div([html.H3(chart.title), table], className="card-title"),
            html.P(chart.note, className="hint"),
            graph,
            html.Figcaption(id=Many.FIGURE_KEY.id(chart.variable)),
        ],
        className=f"card chart-{chart.variable}",
    )
