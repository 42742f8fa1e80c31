"""The experiments' levers."""

from collections.abc import Mapping
from typing import Any

from seirweb.report.multipop.levers.calibration_levers import METHOD_LABELS
from seirweb.report.view import Kind, Lever, LeverGroup, Upload, other_settings
from seirweb.studies.experiments.scenario import OWN, Experiment
from seirweb.studies.multipop.regions import examples
from seirweb.studies.multipop.regions.states import STATES
from seirweb.studies.multipop.scenario.edits import parse_scenario

_PAPER, _OURS = "Fleurantin et al.", "Our choice"
_STATE_NAMES = {code: STATES[code].name for code in sorted(STATES, key=lambda c: STATES[c].name)}
_PRIOR_COLUMNS = {"name": "Name", "cfr": "CFR", "cfr_sd": "Its sd"}
_OTHERS = {
    "kind": "Kind of experiment",
    "region": "Region",
    "base": "Your own scenario",
    "levels": "Mixing between groups (R^C)",
    "priors": "Priors",
    "states": "States",
    "only": "Single calibration, by position",
}


def _own_scenario(_: Experiment, content: bytes, name: str) -> Mapping[str, Any]:
    return {"base": parse_scenario(content, name), "region": OWN}


def levers(experiment: Experiment) -> list[LeverGroup]:
    priors = {"usual": "The method's own", "curve": "rt.live's curve", "dates": "From the dates"}
    unknown = {"left-out": "Left out", "shared": "Shared in proportion"}
    size = f"Our choice; {_PAPER} use"
    fitting = [
        Lever("fitting.rt_prior", "Transmission prior, Rₜ(n)", _OURS, "choice", choices=priors),
        Lever("fitting.unknown", "Deaths of unknown race", _OURS, "choice", choices=unknown),
        Lever("fitting.members", "Model runs in each step", f"{size} 5,000", step=50),
        Lever("fitting.steps", "ESMDA steps", f"{size} 32"),
        Lever("fitting.seed", "Random seed", _OURS),
    ]
    hint = "Time grows with fits × model runs × steps: a few seconds a fit as it stands."
    rows = map(_row, range(len(experiment.priors)) if experiment.kind == "priors" else ())
    return [
        _varied(experiment),
        LeverGroup("Calibration", hint, fitting),
        *rows,
        other_settings(_OTHERS),
    ]


def _row(index: int) -> LeverGroup:
    """What would not fit in a prior's row."""

    def lever(name: str, label: str, kind: Kind, **more: Any) -> Lever:
        return Lever(f"priors.{index}.{name}", f"{label}, row {index + 1}", _OURS, kind, **more)

    return LeverGroup(
        f"More for row {index + 1}",
        "Other settings are paths of the main scenario, as in mixing.lockdown=0.01, with "
        "semicolons between.",
        [
            lever("method", "Method", "choice", choices={None: "As above"} | METHOD_LABELS),
            lever("group", "A group with its own CFR", "text"),
            lever("group_cfr", "That group's CFR", "number", step=0.001),
            lever("group_cfr_sd", "That CFR's sd", "number", step=0.001),
            lever("settings", "Other settings", "text"),
        ],
    )


def _varied(experiment: Experiment) -> LeverGroup:
    source = f"{_PAPER}, section 4.2.3, or ours"
    method = Lever("fitting.method", "Method", source, "choice", choices=METHOD_LABELS)
    if experiment.kind == "states":
        states = Lever("states", "States", _OURS, "several", choices=_STATE_NAMES)
        return LeverGroup("States", "Each is fitted alone.", [states, method], common=True)

    places = {OWN: f"Yours: {experiment.base.name}"} if experiment.base else {}
    places |= _STATE_NAMES | {examples.TWIN: examples.TWIN_NAME}
    region = Lever("region", "Region", _OURS, "choice", choices=places)
    upload = Upload("base", "Use a run's scenario", "Any fit's scenario.json.", _own_scenario)
    if experiment.kind == "mixing":
        title, hint = "Mixing sweep", "One calibration at each level, above 0 and up to 1."
        own = Lever("levels", "Mixing between groups (R^C)", f"{_PAPER}, section 4.2.2", "numbers")
    else:
        title = "Priors to compare"
        hint = (
            "One calibration a row. A CFR and its sd are fractions, such as 0.009; a blank keeps "
            "the region's. Each row has more settings below."
        )
        own = Lever("priors", "Priors", f"{_PAPER}, section 5", "grid", choices=_PRIOR_COLUMNS)
    return LeverGroup(title, hint, [region, method, own], [upload], common=True)
