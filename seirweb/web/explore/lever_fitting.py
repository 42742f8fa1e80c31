"""The levers of the next calibration: its method, and the data that it is given."""

from typing import Any

import dash_mantine_components as dmc
from dash import html

from seirweb.studies.multipop import method_defaults, surveys
from seirweb.web.blocks import aria, hint
from seirweb.web.explore.lever_controls import (
    Drawer,
    choice,
    day,
    field,
    held,
    numbers,
    row,
    section,
    select,
)
from seirweb.web.explore.lever_options import FORECAST, SURVEY, UNTIL
from seirweb.web.explore.lever_values import Levers

_MEASURES = {
    "cases": "Cases",
    "admissions": "Hospital admissions",
    "hospital": "People in hospital",
    "serosurvey": "Serosurvey",
}


def _under(prefix: str, **titles: str) -> dict[str, str]:
    return {f"calibration.{prefix}{name}": title for name, title in titles.items()}


_PAPER = Drawer(
    "paper",
    "The paper’s priors and errors",
    "For its three methods only. A spread is an sd over a mean. Source: Fleurantin et al., "
    "section 4.2.3, and their program.",
    {
        "Transmission prior, Rₜ(n)": _under(
            "paper.",
            shift_sd="Shift’s sd",
            continuous_sd="Reshaping’s sd",
            continuous_days="Its length, days",
        ),
        "Other spreads": _under("paper.", start_spread="First cases", severe_spread="Severe share"),
        "Sd of the time scales, days": _under(
            "paper.time_sd.", incubation="Incubation", infectious="Infectious", to_death="To death"
        ),
        "Sd of the illness’s stages, days": _under(
            "paper.time_sd.",
            to_hospital="To hospital",
            mild_recovery="Mild recovery",
            severe_recovery="Severe recovery",
        ),
        "Error of a running total of deaths": _under(
            "paper.", error_share="Share of it", error_least="At least", error_most="At most"
        ),
        "Errors over time": _under(
            "paper.", error_days="Correlation, days", variance_kept="Variance kept"
        ),
    },
    0.1,
)
_REPORTING = Drawer(
    "reporting",
    "How cases and antibodies follow infections",
    "Calibration estimates the share reported from this prior. Source: our assumptions.",
    {
        "Infections reported as cases": _under(
            "reporting.", case_fraction="Median share", case_delay="Delay, days"
        ),
        "Sd of that share’s log-odds": _under(
            "reporting.",
            case_fraction_sd="Overall",
            case_drift_sd="Over time",
            case_group_sd="By group",
        ),
        "Antibodies": _under("reporting.", antibody_delay="Days after infection"),
    },
    0.1,
)
DRAWERS = (_PAPER, _REPORTING)


def method(levers: Levers) -> Any:
    size = _under("", members="Members", steps="Steps", seed="Seed")
    return section(
        "Calibration settings",
        "For the next calibration. The recommended method gives each group its own ages; the "
        "paper’s give all the state’s. Source: our defaults; Fleurantin et al., section 4.2.3.",
        [
            select(levers, "calibration.method", "Method", method_defaults.NAMES),
            choice(levers, "calibration.rt_prior", "Transmission prior, Rₜ(n)"),
            hint(
                "The curve is rt.live’s for a state, or your own. The paper’s methods use it; "
                "the recommended one uses the intervention dates."
            ),
            numbers(levers, "ESMDA", size, step=1),
            hint("More members and steps take longer. The paper used 5,000 and 32."),
            _PAPER.shut(levers),
        ],
    )


def data(levers: Levers) -> Any:
    days = dmc.NumberInput(**field(levers, FORECAST, "Days to forecast"), hideControls=True)
    window = [
        day(levers, UNTIL, "Use data up to"),
        row(levers, "Days to forecast", {FORECAST: days}),
    ]
    return section(
        "Data to fit, and forecast",
        "For the next calibration. Nothing reported after the last day is used. "
        "Source: our defaults.",
        [
            html.Div(window, className="pair"),
            choice(levers, "calibration.unknown", "Deaths of unknown race"),
            *_beside_deaths(levers),
        ],
    )


def _beside_deaths(levers: Levers) -> list[Any]:
    observations = levers.scenario.observations
    if observations is None:
        return [hint("Cases, hospital counts and a serosurvey can be added once there are deaths.")]
    label, path = "Fit beside deaths", "calibration.also"
    boxes = [
        dmc.Checkbox(label=name, value=measure, size="xs", mb=4)
        for measure, name in _MEASURES.items()
        if getattr(observations, measure)
    ]
    group = dmc.CheckboxGroup(boxes, **held(levers, path), **aria(label=label))
    survey = dmc.Textarea(
        **field(levers, SURVEY, "Serosurvey") | {"debounce": True},  # Half a line is no mistake.
        placeholder=f"Such as: {surveys.EXAMPLE}",
        autosize=True,
        minRows=2,
    )
    return [
        *([row(levers, label, {path: group})] if boxes else []),
        row(levers, "Serosurvey", {SURVEY: survey}),
        hint(
            "One line for each group, or All: its date, the share with antibodies and the people "
            "tested. It pins down infections, which deaths alone cannot."
        ),
        _REPORTING.shut(levers),
    ]
