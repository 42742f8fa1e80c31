"""The main study's settings with their sources, as Compare and the briefing list them."""

from seirweb.report.view import Lever, LeverGroup
from seirweb.studies.multipop import stored
from seirweb.studies.multipop.contacts import PERIODS
from seirweb.studies.multipop.scenario import Scenario

_PAPER = "Fleurantin et al."
_SYMBOLS = {
    "alpha": "α", "beta": "β", "gamma": "γ", "epsilon": "ε", "eta": "η", "zeta": "ζ",
    "delta1": "δ₁", "delta2": "δ₂", "delta3": "δ₃",
    "xi1": "ξ₁", "xi2": "ξ₂", "xi3": "ξ₃", "xi4": "ξ₄",
}  # fmt: skip
_DAYS = {
    "incubation": "Incubation",
    "infectious": "Infectious",
    "mild_recovery": "Mild recovery",
    "severe_recovery": "Severe recovery",
    "to_hospital": "To hospital",
    "to_death": "To death",
}


def levers(scenario: Scenario) -> list[LeverGroup]:
    return [
        LeverGroup("Dates", "", _dates(scenario)),
        LeverGroup("Who is a DAP", "", _daps(scenario)),
        *_contacts(),
        LeverGroup("Mixing between groups (R^C)", "", _mixing()),
        LeverGroup("Fatality priors (CFR)", "", _fatality(scenario)),
        LeverGroup("Course of the disease", "", _disease()),
        LeverGroup("What-if", "", _what_if() if scenario.what_if else []),
        LeverGroup("Calibration", "", _calibration() if scenario.calibration else []),
    ]


def _regional(scenario: Scenario, table: str) -> str:
    from_paper = scenario.region in stored.CODES
    return f"{_PAPER}, {table}" if from_paper else "set for this region"


def _dates(scenario: Scenario) -> list[Lever]:
    source = _regional(scenario, "Table 2")
    labels = {"start": "Start", "lockdown": "Lockdown", "reopening": "Reopening", "end": "End"}
    return [Lever(path, label, source, "date") for path, label in labels.items()]


def _daps(scenario: Scenario) -> list[Lever]:
    source, kinds = _regional(scenario, "Table 3"), {True: "DAP", False: "NDAP"}
    return [
        Lever(f"groups.{index}.dap", name, source, "choice", choices=kinds)
        for index, name in enumerate(scenario.names)
    ]


def _contacts() -> list[LeverGroup]:
    source = f"{_PAPER}, Table 1; the ages that each covers are our assumption"
    groups = []
    for kind in ("dap", "ndap"):
        found = [Lever(f"contacts.{kind}.scale", f"All {kind.upper()} contacts ×", source)]
        found += [
            Lever(f"contacts.{kind}.{period}.{name}", f"{symbol} {period}", source)
            for period in PERIODS[1:]
            for name, symbol in _SYMBOLS.items()
        ]
        groups.append(LeverGroup(f"{kind.upper()} contact scalings", "", found))
    return groups


def _mixing() -> list[Lever]:
    source = f"{_PAPER}, section 4.2.2"
    return [Lever(f"mixing.{period}", f"Mixing, {period}", source) for period in PERIODS]


def _fatality(scenario: Scenario) -> list[Lever]:
    source = f"{_PAPER}, Table 8"
    by_group = [
        Lever(f"groups.{index}.{field}", f"{name} {label}", source, "percent")
        for index, name in enumerate(scenario.names)
        for field, label in (("cfr", "CFR"), ("cfr_spread", "spread"))
    ]
    early = Lever("early_fatality.log_sd", "First-wave factor's log sd", "our assumption")
    return [*by_group, early]


def _disease() -> list[Lever]:
    source = f"{_PAPER}, Table 8"
    return [
        *(Lever(f"disease.{name}", f"{label} (days)", source) for name, label in _DAYS.items()),
        Lever("disease.severe", "Severe", source, "percent"),
        Lever("disease.hospital_share", "Fatal cases in hospital", source, "percent"),
    ]


def _what_if() -> list[Lever]:
    source, as_set = "the analyst's choice", {False: "none", True: "renormalised"}
    return [
        Lever("what_if.renormalise", "Matrix normalisation", source, "choice", choices=as_set),
        Lever("what_if.rt_cap", "Rₜ(n) capped at that of", source, "choice"),
        Lever("what_if.cfr_as", "Fatality set to that of", source, "choice"),
    ]


def _calibration() -> list[Lever]:
    return [
        Lever(f"calibration.{name}", name.title(), "the analyst's choice")
        for name in ("method", "members", "steps", "seed")
    ]
