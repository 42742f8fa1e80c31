"""Drawing the result: the finding, and the figures and tables of the open tab."""

from typing import Any, NamedTuple

from dash import Dash, Input, Output, State, html, no_update
from dash.exceptions import PreventUpdate

from seirweb.memory import remembered
from seirweb.report.blocks import Figure, Json
from seirweb.report.multipop import view as report
from seirweb.report.multipop.curves import figures
from seirweb.report.multipop.curves.charts import Display
from seirweb.report.multipop.gaps import disparity
from seirweb.report.multipop.levers.heatmap import contact_heatmaps
from seirweb.studies.edits import Changes
from seirweb.studies.multipop.opened import OpenedFit
from seirweb.studies.multipop.run.result import Result
from seirweb.web import blocks, patching, shell
from seirweb.web.explore.ids import Id
from seirweb.web.explore.panel import PANEL, opened_fit
from seirweb.web.page_source import Source
from seirweb.web.stores import DrawnState, LeverState

_TABS = {
    "curves": "Overview",
    "gaps": "Why the gap?",
    "doses": "More doses",
    "levers": "Which lever matters",
    "fit": "How good is the fit?",
}
_FIRST_ROW_HEIGHT = 455  # The headline's proof fills a laptop's first screen.
_DOSES = "Set the number of doses under “More doses” among the levers."


def tabs_of(result: Result) -> dict[str, str]:
    """Titles by the keys that share links store."""
    return {key: tab for key, tab in _TABS.items() if key != "doses" or report.has_doses(result)}


class DisplayChoices(NamedTuple):
    """How the result is being looked at. Share links store it by these names."""

    groups: list[str]
    reference: str
    tab: str = "curves"
    units: str = "rate"
    log: bool = False
    panels: bool = False

    def updated(self, saved: dict[str, Any]) -> "DisplayChoices":
        known = self._asdict()
        return self._replace(
            **{name: v for name, v in saved.items() if isinstance(v, type(known.get(name, ...)))}
        )


class Drawn(NamedTuple):
    badges: list[Any]
    finding: Any
    caveats: list[Any]
    body: list[Any]


def register(app: Dash) -> None:
    shell.publish(app, Id.DRAWN)
    app.callback(
        *(Output(name, "children") for name in (Id.BADGES, Id.FINDING, Id.CAVEATS, Id.CHARTS)),
        Output(Id.SENT, "data"),
        Output(Id.CONTROLS, "className"),
        Output(Id.DRAWN, "data"),
        Input(PANEL.changes, "data"),
        Input(Id.NARROW, "data"),
        *(Input(name, "value") for name in (Id.GROUPS, Id.REFERENCE, Id.TAB, Id.UNITS)),
        *(Input(name, "checked") for name in (Id.LOG, Id.PANELS)),
        State(Id.SOURCE, "data"),
        State(Id.DRAWN, "data"),
        State(Id.DOWNLOADED, "data"),
        State(Id.SENT, "data"),
    )(_redraw)
    app.callback(
        Output(Id.HEATMAP, "figure"),
        Input(PANEL.changes, "data"),
        Input(Id.HEATMAP, "seen"),
        State(Id.SOURCE, "data"),
    )(_redraw_heatmap)
    app.clientside_callback(
        f"data => {{ dash_clientside.set_props('{shell.REFERENCE}', {{data}}); }}",
        Input(Id.REFERENCE, "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        "on => on && window.innerWidth < 700",
        Output(Id.NARROW, "data"),
        Input(Id.PANELS, "checked"),
    )


def signature(source: Source, changes: Changes, look: DisplayChoices, *rest: Any) -> DrawnState:
    others = list(filter(None, rest))
    return DrawnState(
        source=list(source), changes=changes, display=look._asdict(), redraw_on=others
    )


def drawn(source: Source, changes: Changes, look: DisplayChoices, *, narrow: bool = False) -> Drawn:
    result = opened_fit(source).result_of(changes)
    scenario, words = result.scenario, report.opening(result, _reference(result, look))
    badges = blocks.badges(scenario, words, ["What-if"] if result.baseline else [])
    if result.fit and not source.region:
        whose = "Shared" if source.share else "Your calibration"
        badges.insert(1, html.Span(whose, className="badge"))
    return Drawn(
        badges,
        blocks.headline(words),
        blocks.under_the_headline(words),
        [*_tab(source, changes, look, narrow), blocks.foundations(words)],
    )


def _reference(result: Result, look: DisplayChoices) -> str | None:
    return look.reference if look.reference in result.scenario.names else None


def _tab(source: Source, changes: Changes, look: DisplayChoices, narrow: bool) -> list[Any]:
    fit = opened_fit(source)
    result = (fit.result_to_vary if look.tab in ("doses", "levers") else fit.result_of)(changes)
    reference = _reference(result, look)
    if look.tab == "gaps":
        findings = [html.P(text) for text in disparity.findings(result, reference)]
        sections = blocks.sections(report.gap_sections(result, reference))
        said = html.Div(
            findings, id="gap_findings", className="card prose said", hidden=not findings
        )
        return [said, *sections]
    if look.tab == "doses" and report.has_doses(result):
        return [blocks.hint(_DOSES), blocks.cards(report.dose_blocks(result, reference))]
    if look.tab == "levers":
        return [blocks.cards(report.lever_blocks(result, reference))]
    if look.tab == "fit":
        unfitted = (
            [] if result.fit else [html.P("This run is fitted to no data.", className="card")]
        )
        return [*unfitted, blocks.cards(report.fit_blocks(result))]
    columns = (1 if narrow else 4) if look.panels else 0
    display = Display(tuple(look.groups or ()), look.units == "rate", look.log, columns)
    references = _references(fit)
    drawn = report.overview(result, reference, display, references)
    if not (result.baseline or look.panels):  # A what-if's longer headline leaves less room.
        for block in drawn[:2]:
            if isinstance(block, Figure):
                layout = block.plot["layout"]
                layout["height"] = max(layout["height"], _FIRST_ROW_HEIGHT)
    return [blocks.cards(drawn)]


@remembered
def _references(fit: OpenedFit) -> figures.References:
    return figures.references_of(fit.scenario)


def _current(levers: LeverState | None, source: Source | None) -> Changes:
    """The levers' changes, once they have caught up with the region on show."""
    if not levers or levers["source"] != source:
        raise PreventUpdate
    return levers["changes"]


def _redraw(levers: LeverState | None, narrow: bool, *controls: Any) -> tuple[Any, ...]:
    *switches, stored, before, downloaded, sent = controls
    changes, look, source = _current(levers, stored), DisplayChoices(*switches), Source(*stored)
    now = signature(source, changes, look, narrow, downloaded)
    if now == before:  # The page arrived with this drawn.
        return (no_update,) * 7
    parts, sent = patching.updates(drawn(source, changes, look, narrow=narrow), sent)
    return *parts, sent, f"controls on-{look.tab}", now


def _redraw_heatmap(levers: LeverState | None, seen: bool | None, source: Source) -> Json:
    if not seen:
        raise PreventUpdate
    changes = _current(levers, source)
    return contact_heatmaps(opened_fit(source).what_if(changes).contacts)
