"""The levers on the left of the page."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from seirweb.report.multipop.scalings import LABELS
from seirweb.studies.multipop import dap, paper_regions, regions
from seirweb.studies.multipop.contacts import PERIODS
from seirweb.web.blocks import hint
from seirweb.web.components import Plot
from seirweb.web.explore import lever_fitting
from seirweb.web.explore.ids import Id
from seirweb.web.explore.lever_controls import (
    Drawer,
    choice,
    day,
    more,
    numbers,
    row,
    section,
    select,
    slider,
)
from seirweb.web.explore.lever_values import PERIOD_NAMES, Levers

_SCALING_COLUMNS = {
    "dap.lockdown": "DAP lockdown",
    "ndap.lockdown": "NDAP lockdown",
    "dap.reopened": "DAP reopened",
    "ndap.reopened": "NDAP reopened",
}
_GAMMA, *_OTHER_SCALINGS = (
    (label, {f"contacts.{column}.{name}": title for column, title in _SCALING_COLUMNS.items()})
    for name, label in LABELS.items()
)
_SCALINGS = Drawer("scalings", "The other twelve scalings", "", dict(_OTHER_SCALINGS), 0.05)
DRAWERS = {drawer.key: drawer for drawer in (_SCALINGS, *lever_fitting.DRAWERS)}


def lever_sections(levers: Levers) -> list[Any]:
    scenario = levers.scenario
    sections = [_dates] if scenario.lockdown else []
    sections += [_contacts, _daps, _mixing, _fatality, _as_another_group]
    if scenario.groups[0].course is None:  # Given curves leave nothing to calibrate.
        sections += [lever_fitting.method, lever_fitting.data]
    return [make(levers) for make in sections]


def _dates(levers: Levers) -> Any:
    rows = [
        day(levers, "lockdown", "Lockdown starts"),
        day(levers, "reopening", "Reopening starts"),
    ]
    in_paper = levers.scenario.region.removesuffix("-twin") in paper_regions.REGIONS
    source = "Fleurantin et al., Table 2" if in_paper else "as set for this region; see its notes"
    return section(
        "Intervention dates",
        "Moving a date moves the contact matrices and each Rₜ(n) curve with it: "
        "people are assumed to respond as they did, and as fast, only sooner or later. "
        f"Source: {source}.",
        [html.Div(rows, className="pair")],
        opened=True,
    )


def _contacts(levers: Levers) -> Any:
    sliders = []
    for kind in ("dap", "ndap"):
        path, label = f"contacts.{kind}.scale", f"All {kind.upper()} contacts from lockdown on (×)"
        sliders.append(row(levers, label, {path: slider(levers, path, label)}))
    heatmap = Plot(id=Id.HEATMAP)
    normalisation = [
        hint(
            "The paper divides each matrix by its own mean, so scaling all contacts "
            "changes nothing. Calibration always does so; a what-if only if you choose."
        ),
        choice(levers, "what_if.renormalise", "Matrices in a what-if"),
    ]
    return section(
        "Contacts",
        "Factors on pre-lockdown contacts, for disproportionately affected populations (DAP) and "
        "the others (NDAP). Source: Fleurantin et al., Table 1; which ages each covers is our "
        "assumption.",
        [
            *sliders,
            hint("These two act in what-ifs only: calibration cancels an overall factor."),
            numbers(levers, *_GAMMA, step=0.05),
            _SCALINGS.shut(levers),
            more("The matrices as heat maps", [heatmap]),
            more("Normalisation", normalisation),
        ],
        opened=True,
    )


def _daps(levers: Levers) -> Any:
    scenario = levers.scenario
    verdicts, flags = regions.dap_verdicts(scenario), regions.paper_daps(scenario)
    rows = []
    for index, name in enumerate(scenario.names):
        said: list[Any] = []
        if verdict := verdicts.get(name):
            said += [html.B(f"Criteria {'met' if verdict.meets else 'not met'}. "), verdict.reason]
        if flags:
            in_paper = {True: "DAP", False: "NDAP", None: "not studied"}[flags.get(name)]
            said.append(html.B(f" Paper: {in_paper}."))
        rows += [choice(levers, f"groups.{index}.dap", name), *([hint(said)] if said else [])]
    source = "the flags of Fleurantin et al., Table 3" if flags else "as set for this region"
    criteria = f" {dap.CRITERIA}" if verdicts else ""
    return section(
        "Who is a DAP", f"A DAP takes the DAP contact scalings. Source: {source}.{criteria}", rows
    )


def _mixing(levers: Levers) -> Any:
    columns = {f"mixing.{period}": PERIOD_NAMES[period] for period in PERIODS}
    return section(
        ["Mixing between groups (R", html.Sup("C"), ")"],
        "Contact with another group, where 1 is as much as within one's own. It adds contacts and "
        "removes none. Source: Fleurantin et al., section 4.2.2.",
        [
            numbers(levers, "Between any two groups", columns, step=0.001),
            dmc.Button("Set pair by pair", id=Id.PAIRS_OPEN, variant="default", size="xs"),
            hint("A pair set there overrides its period's level."),
        ],
    )


def _fatality(levers: Levers) -> Any:
    rows = [
        numbers(
            levers,
            name,
            {f"groups.{index}.cfr": "Mean", f"groups.{index}.cfr_spread": "Spread (sd ÷ mean)"},
            step=0.1,
        )
        for index, name in enumerate(levers.scenario.names)
    ]
    return section(
        "Fatality priors (CFR)",
        "Deaths per infection if infections followed the whole region's ages. The realised rate, "
        "in the table, differs, because infections concentrate in the young. "
        "Source: Fleurantin et al., Table 8.",
        rows,
    )


def _as_another_group(levers: Levers) -> Any:
    names = {name: name for name in levers.scenario.names}
    return section(
        "If all fared as one group did",
        "These act in what-ifs only, member by member. Source: our assumptions.",
        [
            select(
                levers, "what_if.rt_cap", "Transmission, Rₜ(n), at most that of", names, "No cap"
            ),
            select(levers, "what_if.cfr_as", "Fatality (CFR) as that of", names, "Each its own"),
        ],
    )
