"""Drawing the result: the finding, the figures and the tables."""

from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html
from dash.exceptions import PreventUpdate

from seirweb.report.multipop import figures, sentences, tables
from seirweb.report.multipop.charts import CHARTS, Display
from seirweb.report.multipop.heatmap import contact_heatmaps
from seirweb.sources import census, tracker
from seirweb.studies.multipop.result import Result
from seirweb.web.explore.ids import Id, Many
from seirweb.web.explore.views import Source, result_of, view_of

_DISPLAY = (
    (Id.GROUPS, "value"),
    (Id.UNITS, "value"),
    (Id.LOG, "checked"),
    (Id.PANELS, "checked"),
    (Id.NARROW, "data"),
)


def register(app: Dash) -> None:
    app.callback(
        Output(Many.FIGURE.id(ALL), "figure"),
        Output(Many.FIGURE.id(ALL), "style"),
        Output(Many.FIGURE_KEY.id(ALL), "children"),
        Output(Id.CHARTS, "className"),
        Output(Id.BADGES, "children"),
        Output(Id.FINDING, "children"),
        Output(Id.CAVEATS, "children"),
        Output(Id.GROUP_TABLE, "children"),
        Output(Id.BASIS, "children"),
        Input(Id.CHANGES, "data"),
        *(Input(*control) for control in _DISPLAY),
        State(Id.SOURCE, "data"),
    )(_redraw)
    app.callback(Output(Id.HEATMAP, "figure"), Input(Id.CHANGES, "data"), State(Id.SOURCE, "data"))(
        _redraw_heatmap
    )
    app.callback(
        Output(Id.TABLE_DIALOG, "opened"),
        Output(Id.TABLE_DIALOG, "title"),
        Output(Id.TABLE_DIALOG, "children"),
        Input(Many.TABLE_BUTTON.id(ALL), "n_clicks"),
        State(Id.CHANGES, "data"),
        *(State(*control) for control in _DISPLAY),
        prevent_initial_call=True,
    )(_show_table)
    app.clientside_callback(
        "_ => window.innerWidth < 700", Output(Id.NARROW, "data"), Input(Id.PANELS, "checked")
    )


def _display(groups: list[str], units: str, log: bool, panels: bool, narrow: bool) -> Display:
    columns = 1 if narrow else 4
    return Display(tuple(groups or ()), units == "rate", log, columns if panels else 0)


def _current(levers: dict[str, Any] | None, source: Source | None) -> dict[str, Any]:
    """The levers' changes, once they have caught up with the region on show."""
    if not levers or levers["source"] != source:
        raise PreventUpdate
    return levers["changes"]


def _redraw(levers: dict[str, Any] | None, *controls: Any) -> tuple[Any, ...]:
    *switches, source = controls
    changes, display = _current(levers, source), _display(*switches)
    result, references = result_of(source, changes), view_of(source).references
    drawn = list(figures.fan_charts(result, display, references).values())
    return (
        drawn,
        [{"height": figure["layout"]["height"]} for figure in drawn],
        [figures.key(result, chart, references) for chart in CHARTS.values()],
        "charts wide" if display.panels else "charts",
        _badges(result, Source(*source)),
        sentences.finding(result),
        [html.P(caveat) for caveat in sentences.caveats(result)],
        _group_table(result),
        _basis(result),
    )


def _redraw_heatmap(levers: dict[str, Any] | None, source: Source) -> figures.Json:
    changes = _current(levers, source)
    return contact_heatmaps(view_of(source).what_if(changes).contacts)


def _show_table(_: Any, levers: dict[str, Any] | None, *switches: Any) -> tuple[Any, ...]:
    if not levers or not isinstance(ctx.triggered_id, dict):
        raise PreventUpdate
    chart, display = CHARTS[ctx.triggered_id["key"]], _display(*switches)
    result = result_of(levers["source"], levers["changes"])
    hint = f"{result.scenario.name}. {chart.unit(display)}: median and 90% interval."
    body = [html.P(hint, className="hint"), _table(tables.chart_table(result, chart, display))]
    return True, chart.title, body


def _badges(result: Result, source: Source) -> list[Any]:
    if result.fit:
        origin = "Your calibration" if source.run else "Stored fit"
        state = f"{origin}, within {result.fit.cumulative_error:.1%} of cumulative deaths"
    else:
        state = "Not calibrated" if sentences.is_prior_only(result) else "Forward run"
    badges = [
        (result.scenario.name, "badge strong"),
        ("Synthetic data" if result.scenario.synthetic else None, "badge warm"),
        ("What-if" if result.baseline else None, "badge warm"),
        (state, "badge"),
        (sentences.unknown_race(result), "badge"),
    ]
    return [html.Span(text, className=kind) for text, kind in badges if text]


def _group_table(result: Result) -> list[Any]:
    hint = (
        f"Model medians with 90% intervals. Groups with under {sentences.UNSTABLE_BELOW} deaths "
        "are marked unstable."
    )
    title = html.H3(f"Each group by {sentences.long_date(result.scenario.end)}")
    return [title, html.P(hint, className="hint"), _table(tables.groups_table(result))]


def _table(rows: list[list[tables.Cell]]) -> Any:
    def cells(row: list[tables.Cell], tag: Any) -> Any:
        return html.Tr([tag([value, html.Small(rest)] if rest else value) for value, rest in row])

    header, *body = rows
    table = html.Table(
        [html.Thead(cells(header, html.Th)), html.Tbody([cells(row, html.Td) for row in body])]
    )
    return html.Div(table, className="scroll", tabIndex=0)


def _basis(result: Result) -> list[Any]:
    scenario, summary = result.scenario, result.summary
    credits = [
        "Model: Fleurantin et al., “A study of disproportionately affected populations by "
        "race/ethnicity during the SARS-CoV-2 pandemic using multi-population SEIR modeling and "
        "ensemble data assimilation” (2021)."
    ]
    source = scenario.observations.source if scenario.observations else tracker.NAME
    if scenario.observations or result.fit:
        credits.append(f"Deaths: {tracker.CREDIT if source == tracker.NAME else source}.")
    if not scenario.synthetic:
        credits.append(f"Populations: {census.CREDIT}.")
    basis = [
        html.H3("What this rests on"),
        html.P(f"{sentences.basis(result)} The page draws {summary['members']:,} members."),
        html.Ul([html.Li(note) for note in summary["notes"]]),
    ]
    if repairs := summary["repairs"]:
        title = html.Summary(f"Repairs made to the reported counts before fitting ({len(repairs)})")
        items = html.Ul([html.Li(repair) for repair in repairs])
        basis.append(html.Details([title, items], className="more"))
    return [*basis, html.P(" ".join(credits), className="hint")]
