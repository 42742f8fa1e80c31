"""The levers on the left of the page."""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from seirweb.studies.multipop.contacts import PERIODS
from seirweb.web.explore.ids import Id, Many
from seirweb.web.explore.lever_values import PERIOD_NAMES, Levers, is_percent

_DEBOUNCE_MS = 250
_WORKING_AGE = {
    "gamma": "Working-age contacts, 20–49 (γ)",
    "delta2": "Adults within their own age band (δ₂)",
    "xi2": "Ages 20–49 with 50–69 (ξ₂)",
    "xi3": "Ages 50–59 with 60–69 (ξ₃)",
}
_OTHER_AGES = {
    "alpha": "Children of different ages (α)",
    "beta": "Children with ages 20–49 (β)",
    "epsilon": "Children with ages 50–69 (ε)",
    "eta": "Children with ages 70+ (η)",
    "zeta": "Ages 20–69 with 70+ (ζ)",
    "xi1": "Among ages 0–5 (ξ₁)",
    "delta1": "Schoolchildren within their band (δ₁)",
    "delta3": "Ages 70+ within their band (δ₃)",
    "xi4": "Ages 70+ across bands (ξ₄)",
}
_SCALING_COLUMNS = {
    "dap.lockdown": "DAP lockdown",
    "ndap.lockdown": "NDAP lockdown",
    "dap.reopened": "DAP reopened",
    "ndap.reopened": "NDAP reopened",
}


def lever_sections(levers: Levers) -> list[Any]:
    sections = (_dates, _contacts, _daps, _mixing, _fatality, _calibration)
    return [section(levers) for section in sections]


def _dates(levers: Levers) -> Any:
    rows = [
        _row(levers, label, {path: _date(levers, path, label)})
        for path, label in (("lockdown", "Lockdown starts"), ("reopening", "Reopening starts"))
    ]
    return _section(
        "Intervention dates",
        "Moving a date moves the contact matrices and each Rₜ(n) curve with it: "
        "people are assumed to respond as they did, and as fast, only sooner or later. "
        "Source: Fleurantin et al., Table 2.",
        [html.Div(rows, className="pair")],
        opened=True,
    )


def _contacts(levers: Levers) -> Any:
    def scalings(labels: dict[str, str]) -> list[Any]:
        return [
            _numbers(
                levers,
                label,
                {f"contacts.{column}.{name}": title for column, title in _SCALING_COLUMNS.items()},
                step=0.05,
            )
            for name, label in labels.items()
        ]

    sliders = []
    for kind in ("dap", "ndap"):
        path, label = f"contacts.{kind}.scale", f"All {kind.upper()} contacts from lockdown on (×)"
        sliders.append(_row(levers, label, {path: _slider(levers, path, label)}))
    gamma, *other_working_age = _WORKING_AGE.items()
    normalisation = _choice(levers, "what_if.renormalise", ["as set", "renormalised"], "Matrices")
    return _section(
        "Contacts",
        "Factors on pre-lockdown contacts, for disproportionately affected populations (DAP) and "
        "the others (NDAP). Source: Fleurantin et al., Table 1; which ages each covers is our "
        "assumption.",
        [
            *sliders,
            _hint("These two act in what-ifs only: calibration cancels an overall factor."),
            *scalings(dict([gamma])),
            _more("The other twelve scalings", scalings(dict(other_working_age) | _OTHER_AGES)),
            _more(
                "The matrices as heat maps",
                [
                    dcc.Graph(
                        id=Id.HEATMAP,
                        config={"displayModeBar": False},
                        responsive=True,
                        style={"height": 380},
                    )
                ],
            ),
            _more(
                "Normalisation",
                [
                    _hint(
                        "The paper divides each matrix by its own mean, so scaling all contacts "
                        "changes nothing. Calibration always does so; a what-if only if you choose."
                    ),
                    _row(levers, "Matrices in a what-if", {"what_if.renormalise": normalisation}),
                ],
            ),
        ],
        opened=True,
    )


def _daps(levers: Levers) -> Any:
    rows = []
    for index, name in enumerate(levers.scenario.names):
        path = f"groups.{index}.dap"
        rows.append(_row(levers, name, {path: _choice(levers, path, ["NDAP", "DAP"], name)}))
    return _section(
        "Who is a DAP",
        "A DAP takes the DAP contact scalings. Source: the flags of Fleurantin et al., Table 3.",
        [html.Div(rows, className="pair")],
    )


def _mixing(levers: Levers) -> Any:
    columns = {f"mixing.{period}": PERIOD_NAMES[period] for period in PERIODS}
    return _section(
        ["Mixing between groups (R", html.Sup("C"), ")"],
        "Contact with another group, where 1 is as much as within one's own. It adds contacts and "
        "removes none. Source: Fleurantin et al., section 4.2.2.",
        [
            _numbers(levers, "Between any two groups", columns, step=0.001),
            dmc.Button("Set pair by pair", id=Id.PAIRS_OPEN, variant="default", size="xs"),
            _hint("A pair set there overrides its period's level."),
        ],
    )


def _fatality(levers: Levers) -> Any:
    rows = [
        _numbers(
            levers,
            name,
            {f"groups.{index}.cfr": "Mean", f"groups.{index}.cfr_spread": "Spread (sd ÷ mean)"},
            step=0.1,
        )
        for index, name in enumerate(levers.scenario.names)
    ]
    return _section(
        "Fatality priors (CFR)",
        "Deaths per infection if infections followed the whole region's ages. The realised rate, "
        "in the table, differs, because infections concentrate in the young. "
        "Source: Fleurantin et al., Table 8.",
        rows,
    )


def _calibration(levers: Levers) -> Any:
    columns = {f"calibration.{name}": name.title() for name in ("members", "steps", "seed")}
    return _section(
        "Calibration settings",
        "More members and steps take longer and give steadier bands. These apply to the next "
        "calibration. Source: our defaults.",
        [_numbers(levers, "ESMDA", columns, step=1)],
    )


def _section(title: Any, hint: str, body: list[Any], *, opened: bool = False) -> Any:
    # Not an accordion that unmounts its fields: Dash would remount them with their first values.
    summary = html.Summary(html.Span(title))
    return html.Details([summary, _hint(hint), *body], open=opened, className="section")


def _more(title: str, body: list[Any]) -> Any:
    return html.Details([html.Summary(title), *body], className="more")


def _hint(text: str) -> Any:
    return html.P(text, className="hint")


def _row(levers: Levers, label: str, controls: dict[str, Any]) -> Any:
    """Controls by path, under one label, with their defaults and one reset."""
    defaults = [
        f"{levers.default(path)}".removesuffix(".0") + "%" * is_percent(path) for path in controls
    ]
    reset = html.Button(
        "Reset",
        id=Many.RESET.id(" ".join(controls)),
        className="reset",
        **_aria(f"Reset {label}"),
    )
    return html.Div(
        [
            html.Div(label, className="label"),
            html.Div(list(controls.values()), className=f"cells cells-{len(controls)}"),
            html.Div([f"Default {', '.join(defaults)}", reset], className="default"),
        ],
        className="lever",
    )


def _numbers(levers: Levers, label: str, columns: dict[str, str], *, step: float) -> Any:
    controls = {
        path: dmc.NumberInput(
            **_field(levers, path, f"{label}, {title}"),
            label=title,
            step=step,
            suffix="%" if is_percent(path) else "",
            allowedDecimalSeparators=[".", ","],
            hideControls=True,
        )
        for path, title in columns.items()
    }
    return _row(levers, label, controls)


def _date(levers: Levers, path: str, label: str) -> Any:
    return dmc.DateInput(**_field(levers, path, label), valueFormat="YYYY-MM-DD")


def _field(levers: Levers, path: str, label: str) -> dict[str, Any]:
    common = {"size": "xs", "debounce": _DEBOUNCE_MS, "className": "field"}
    return common | {"id": Many.FIELD.id(path), "value": levers.value(path)} | _aria(label)


def _slider(levers: Levers, path: str, label: str) -> Any:
    return dmc.Slider(
        id=Many.CHOICE.id(path),
        value=levers.value(path),
        min=0,
        max=2,
        step=0.01,
        marks=[{"value": value, "label": f"{value:g}"} for value in (0, 0.5, 1, 1.5, 2)],
        thumbLabel=label,
        updatemode="drag",
        size="sm",
        className="slider",
    )


def _choice(levers: Levers, path: str, options: list[str], label: str) -> Any:
    return dmc.SegmentedControl(
        id=Many.CHOICE.id(path), value=levers.value(path), data=options, size="xs", **_aria(label)
    )


def _aria(label: str) -> dict[str, Any]:
    return {"aria-label": label}
