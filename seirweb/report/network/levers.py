"""The network study's levers and uploads."""

from dataclasses import replace
from datetime import timedelta
from pathlib import PurePath
from typing import Any

from scipy.special import expit

from seirweb.report.network import formatting
from seirweb.report.view import Lever, LeverGroup, Upload, other_settings
from seirweb.sources import fred
from seirweb.sources.tracker import GROUPS
from seirweb.studies.network import presets
from seirweb.studies.network.scenario import Scenario

_OURS = "Our assumption"
_CLOSURES, _FITTING, _REOPENING = (
    f"{formatting.PAPER}, section {n}" for n in ("2.1.1", "2.2", "2.4")
)
_TABLE_1, _TABLE_2 = (f"{formatting.PAPER}, Table {n}" for n in (1, 2))
_AGAIN = "Changing these fits the model again, which takes a minute or more for a county."

_REOPENING_LEVERS = LeverGroup(
    "Reopening",
    "Levels are shares of contact before the epidemic. None falls below its level under the order.",
    [
        Lever("reopening.start", "Reopening starts", _REOPENING, "date"),
        Lever("reopening.days", "Days it takes", f"{_REOPENING}: 31, 61 or 92"),
        Lever("reopening.work", "Work contact returns to", _REOPENING, "percent", step=0.05),
        Lever("reopening.casual", "Casual contact returns to", _REOPENING, "percent", step=0.05),
    ],
    common=True,
)
_REGAINED = LeverGroup(
    "Contact regained",
    "1 is what happened.",
    [
        Lever("regained.work", "Work contact regained (×)", _OURS, "slider", 0, 2, 0.05),
        Lever("regained.casual", "Casual contact regained (×)", _OURS, "slider", 0, 2, 0.05),
        Lever("regained.start", "These apply from", _OURS, "date", blank="reopening"),
    ],
    common=True,
)
_LATER = LeverGroup(
    "Schools and horizon",
    "The paper keeps schools closed, and stops after nine months.",
    [
        Lever("reopening.schools", "School contact returns to", _CLOSURES, "percent", step=0.05),
        Lever("reopening.schools_from", "Schools return on", _OURS, "date"),
        Lever("end", "Last day", _REOPENING, "date"),
    ],
)
_DISEASE = LeverGroup(
    "Disease",
    _AGAIN,
    [
        Lever("disease.r0", "Basic reproduction number (R0)", _TABLE_1, step=0.1),
        Lever(
            "disease.r0_of",
            "R0 is that of",
            f"{_OURS}: the paper gives no formula",
            "choice",
            choices={"contact": "One contact of weight 1", "resident": "The average resident"},
        ),
        Lever(
            "disease.hazard_scale",
            "Scale on the daily risk of infection",
            f"{_OURS}: the paper gives no formula",
            step=0.05,
        ),
        Lever("disease.incubation", "Days latent", _TABLE_1),
        Lever("disease.infectious", "Days infectious", _TABLE_1),
        Lever("disease.to_care", "Days from onset to seeking care", _TABLE_1),
        Lever("disease.hospital_stay", "Days in hospital", _TABLE_1),
        Lever("disease.to_death", "Days from onset to death", _TABLE_1),
        Lever("disease.asymptomatic", "Share without symptoms", _TABLE_1, "percent"),
        Lever("disease.seeks_care", "Share of mild cases seeking care", _TABLE_1, "percent"),
        Lever("disease.initial_latent", "Latent on the first day", _TABLE_1, "percent"),
        Lever("disease.initial_infectious", "Infectious on the first day", _TABLE_1, "percent"),
    ],
)
_WITHOUT_BEDS = replace(
    _DISEASE, levers=[lever for lever in _DISEASE.levers if lever.path != "disease.hospital_stay"]
)
_CLOSURE_LEVERS = LeverGroup(
    "Closures",
    f"What happened, not a what-if. {_AGAIN}",
    [
        Lever("start", "First day", _FITTING, "date"),
        Lever("closures.schools", "Schools close", _CLOSURES, "date"),
        Lever("closures.stay_home", "Stay-at-home order", _CLOSURES, "date"),
        Lever("closures.ramp_days", "Days of winding down before it", _CLOSURES),
        Lever("closures.dormitories_open", "Dormitories stay open", _CLOSURES, "switch"),
    ],
)
_CLOSURES_AND_REOPENING = replace(
    _CLOSURE_LEVERS, levers=[*_CLOSURE_LEVERS.levers, _REOPENING_LEVERS.levers[0]]
)
_PARAMETERS = LeverGroup(
    "Contact weights and other parameters",
    "Runs are sampled within ±10% of these. Calibration would fit them instead.",
    [
        Lever(f"parameters.{name}", label, _TABLE_2, step=0.01)
        for name, label in formatting.PARAMETERS.items()
    ],
)
_DATA = {
    "population.totals.ages": "Residents by age",
    "population.totals.groups": "Residents by group",
    "population.sha256": "Uploaded population",
    "public_counts": "Public counts to fit",
    "observations.source": "Source of your counts",
    "observations.counts": "Your counts",
}


def levers(scenario: Scenario) -> list[LeverGroup]:
    if scenario.year:
        place = [_county(scenario), _year(scenario), _CLOSURES_AND_REOPENING, _WITHOUT_BEDS]
        unused = [_REOPENING_LEVERS, _sampling(scenario), _PARAMETERS, _DISEASE]
        groups = [_REGAINED, _essential(), _LATER, *place]
    else:
        history = [_county(scenario), _sampling(scenario), _PARAMETERS, _CLOSURE_LEVERS, _DISEASE]
        groups, unused = [_REOPENING_LEVERS, _essential(), _LATER, *history], [_REGAINED]
        if scenario.sampling.calibrate:
            groups.remove(_PARAMETERS)
            unused.append(_PARAMETERS)
    reasons = _reasons(scenario)
    return [
        *(group.idle(reasons) for group in groups),
        *(group.without_controls() for group in unused),
        other_settings(_DATA if scenario.year else _DATA | {"year": "Fit to the whole year"}),
    ]


def _reasons(scenario: Scenario) -> dict[str, str]:
    """Why levers cannot act in this scenario, by path."""
    sampling, regained = scenario.sampling, scenario.regained
    idle = {
        "reopening.schools_from": (not scenario.reopening.schools, "Schools stay closed."),
        "essential.groups": (scenario.essential.unevenness == 1, "Essential work falls evenly."),
        "regained.start": (regained.work == regained.casual == 1, "No contact is changed."),
        "sampling.samples": (
            not (scenario.year or sampling.stages),
            "Only the kept runs are made.",
        ),
        "sampling.until": (not sampling.calibrate, "Nothing is calibrated."),
    }
    return {path: reason for path, (is_idle, reason) in idle.items() if is_idle}


def _year(scenario: Scenario) -> LeverGroup:
    return LeverGroup(
        "Calibration",
        _counts_hint(scenario),
        [
            Lever("year.until", "Fit the counts up to", _OURS, "date", blank="the last day"),
            Lever("year.members", "Model runs in each step", _OURS, step=20),
            Lever("year.steps", "ESMDA steps", _OURS),
            Lever("sampling.keep", "Runs kept for the scenarios", _OURS),
            Lever("seed", "Random seed", "Any whole number"),
        ],
        [_counts_upload()],
    )


def _essential() -> LeverGroup:
    return LeverGroup(
        "Essential work",
        "Workers exchange jobs, so the county's amount of essential work stays the same.",
        [
            Lever(
                "essential.unevenness",
                "Times as likely to do essential work",
                f"{_CLOSURES}, where it falls at random",
                "slider",
                1,
                10,
                0.5,
            ),
            Lever(
                "essential.groups",
                "Workers this applies to",
                f"{_OURS}, to illustrate",
                "several",
                choices={name: name for name in GROUPS},
            ),
            Lever("essential.contact", "Contact in essential workplaces", _CLOSURES, "percent"),
            Lever("essential.scale", "Factor on the number of essential workplaces", _OURS),
        ],
    )


def _county(scenario: Scenario) -> LeverGroup:
    census = "The 2010 Census and BLS for Washtenaw County"
    totals = [
        Lever("population.residents", "Residents", census),
        Lever("population.totals.employed", "Share of residents with a job", census, "percent"),
        Lever("population.totals.in_quarters", "Share in group quarters", census, "percent"),
    ]
    upload = Upload(
        "population",
        "Upload an RTI population",
        "A zip, up to 20 MB, of a county's people, gq and gq_people files from RTI or FRED. The "
        "server keeps each person's age, race and places.",
        _read_population,
    )
    name = Lever("population.label", "Place", "Its name in the findings", "text")
    shown = [name, *totals] if scenario.population.totals else [name]
    hint = f"This is {formatting.population(scenario)}."
    return LeverGroup("Population", hint, shown, [upload], fixed=totals)


def _counts_upload() -> Upload[Scenario]:
    return Upload[Scenario](
        "counts",
        "Upload counts",
        "CSV or XLSX with a date and running totals of cases, hospitalisations or deaths.",
        lambda _, content, name: presets.with_counts(content, name),
        _example_counts,
    )


def _counts_hint(scenario: Scenario) -> str:
    own = f"Counts are from {scenario.observations.source}. " if scenario.observations else ""
    return own + _AGAIN


def _sampling(scenario: Scenario) -> LeverGroup:
    return LeverGroup(
        "Calibration",
        _counts_hint(scenario),
        [
            Lever("sampling.calibrate", "Calibrate to counts", _FITTING, "switch"),
            Lever("sampling.until", "Last day of counts used", _FITTING, "date"),
            Lever("sampling.sensitivity", "Analyse sensitivity (PRCC)", _FITTING, "switch"),
            Lever("sampling.samples", "Sobol samples", _FITTING),
            Lever("sampling.replicates", "Runs of each sample", _FITTING),
            Lever("sampling.keep", "Runs kept for the scenarios", _OURS),
            Lever("seed", "Random seed", "Any whole number"),
        ],
        [_counts_upload()],
    )


def _read_population(scenario: Scenario, content: bytes, name: str) -> dict[str, Any]:
    return presets.with_population(scenario, fred.read_upload(content, name), PurePath(name).stem)


def _example_counts() -> str:
    """Logistic curves, of a size that the synthetic town can reach."""
    start, lines = presets.load(presets.TOWN).start, ["date,cases,hospitalisations,deaths,note"]
    for day in range(14, 73, 2):
        curves = ((160, 30), (45, 34), (8, 44))
        counts = ",".join(f"{size * expit((day - middle) / 8):.0f}" for size, middle in curves)
        lines.append(f"{start + timedelta(days=day)},{counts},synthetic")
    return "\n".join(lines) + "\n"
