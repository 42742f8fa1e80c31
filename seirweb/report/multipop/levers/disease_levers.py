"""The settings that come with a disease: its course, immunity, transmission and vaccine."""

from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.report.view import Lever, LeverGroup
from seirweb.studies.multipop.scenario import Scenario

TIME_SCALES = {"incubation": "Incubation", "infectious": "Infectious", "to_death": "To death"}
STAGES = {
    "to_hospital": "To hospital",
    "mild_recovery": "Mild recovery",
    "severe_recovery": "Severe recovery",
}
_BANDS = f"Eleven shares, for ages {', '.join(AGE_BANDS)}."
_FILE = "The disease's file"


def disease(scenario: Scenario, severity_source: str) -> LeverGroup:
    own = scenario.disease
    rows = {"Days in each stage": TIME_SCALES, "Days of illness": STAGES}
    return LeverGroup(
        "Disease",
        "Press Calibrate to refit with other values. Until then, they make a what-if.",
        [
            Lever("disease.immune", "Immune at the start", own.immune_source, "percent", step=0.05),
            *(
                Lever(f"disease.{name}", label, own.source, step=0.1, row=row)
                for row, labels in rows.items()
                for name, label in labels.items()
            ),
        ],
        fixed=[
            Lever("disease.name", "Disease", _FILE),
            Lever("disease.severe", "Severe cases", severity_source, "percent"),
            Lever("disease.hospital_share", "Fatal cases in hospital", own.source, "percent"),
            *_transmission(scenario),
        ],
    )


def vaccination(scenario: Scenario) -> list[LeverGroup]:
    plan = scenario.vaccination
    source, names = plan.source if plan else _FILE, scenario.names
    own = "Your own choice"
    more_doses = LeverGroup(
        "More doses",
        "On top of each group’s coverage. The tab “More doses” compares ways to share them.",
        [
            Lever("vaccination.extra_doses", "Number of extra doses", own, step=10_000),
            Lever("vaccination.oldest_first", "Oldest first", own, "switch"),
            Lever(
                "vaccination.first_groups",
                "Groups that go first, in order",
                own,
                "several",
                choices={name: name for name in names},
            ),
        ],
        briefed=bool(plan and plan.extra_doses),
    )
    by_age = [
        Lever(f"groups.{index}.coverage_by_age", f"{name}: coverage by age", source, "numbers")
        for index, name in enumerate(names)
    ]
    vaccine = [
        Lever(
            "vaccination.against_infection", "Effectiveness against infection", source, "numbers"
        ),
        Lever("vaccination.against_severe", "Effectiveness against admission", source, "numbers"),
        Lever("vaccination.rollout", "Share of doses given after each month", source, "numbers"),
        Lever("vaccination.delay", "Days until a dose protects", source),
    ]
    group = LeverGroup(
        "Vaccination (assumed)",
        "The share of each group that is vaccinated by the end of the roll-out.",
        [
            *(
                Lever(
                    f"groups.{n}.coverage", f"{name} coverage", source, "percent", half_width=True
                )
                for n, name in enumerate(names)
            ),
            Lever("vaccination.start", "Roll-out starts", source, "date", half_width=True),
        ],
        folds=[
            LeverGroup("Coverage by age", _BANDS, by_age),
            LeverGroup("The vaccine", _BANDS, vaccine),
        ],
        common=True,
    )
    return [each if plan else each.without_controls() for each in (group, more_doses)]


def unbriefed(scenario: Scenario) -> list[Lever]:
    """What only Compare names: the sources, and the prior that this disease does not use."""
    labels = {
        "disease.source": "Source of the disease's times",
        "disease.immune_source": "Source of the share immune",
        "disease.transmission.source": "Source of the prior for transmission",
        "disease.transmission.first_wave": "Prior of a first wave's transmission",
        "disease.transmission.level": "Usual infections per case",
        "disease.transmission.curves": "Transmission's spread over time",
        "disease.transmission.group_curves": "Transmission's spread between groups",
        "disease.unreached": "Usual exposure out of a change's reach",
        "vaccination.source": "Source of the vaccination figures",
    }
    return [Lever(path, label, _FILE) for path, label in labels.items()]


def _transmission(scenario: Scenario) -> list[Lever]:
    if scenario.disease.kind != "seasonal":
        return []
    source = scenario.disease.transmission.source
    return [Lever("disease.transmission.level", "Usual infections per case", source)]
