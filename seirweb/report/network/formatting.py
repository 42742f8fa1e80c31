"""Names and phrases that the network study's levers, figures and sentences share."""

from seirweb.report import numbers
from seirweb.studies.network.scenario import Scenario

PAPER = "Renardy and Kirschner"
CITATION = f'{PAPER}, "Predicting the second wave of COVID-19 in Washtenaw County, MI" (2020).'

USUAL = "reopening to half of contact over two months"  # the paper's 1b
PARAMETERS = {
    "household": "Household contact weight",
    "quarters": "Group quarters contact weight",
    "school": "School contact weight",
    "work": "Workplace contact weight",
    "casual": "Casual contact weight",
    "essential_share": "Share of workplaces essential",
    "care_infectivity": "Infectivity once in care (I1c)",
    "severe_infectivity": "Infectivity if severely ill (I2)",
    "death_factor": "Factor on deaths",
    "hospital_factor": "Factor on admissions",
    "shutdown_casual": "Casual contact under the order",
    "to_hospital": "Days from onset to hospital",
}
LAYERS = {
    "household": "At home",
    "quarters": "Group quarters",
    "school": "At school",
    "work": "At work",
    "casual": "Casual contact",
}
MEASURES = {"cases": "Cases", "admissions": "Hospital admissions", "deaths": "Deaths"}
REOPENINGS = {
    "1a": "Over one month (1a)",
    "1b": "Over two months (1b)",
    "1c": "Over three months (1c)",
    "2b": "Casual contact to 25% (2b)",
    "2c": "No rise in casual contact (2c)",
}


def population(scenario: Scenario) -> str:
    return "a generated population" if scenario.population.totals else "RTI's synthetic population"


def population_badge(scenario: Scenario) -> str:
    return "Generated population" if scenario.population.totals else "RTI synthetic population"


def source(scenario: Scenario, marks: str) -> str:
    runs = "best-fitting runs" if scenario.is_fitted else "uncalibrated runs"
    return f"{marks} of {scenario.sampling.keep} {runs}. Network model on {population(scenario)}."


def change(fraction: float) -> str:
    return ("+" if fraction >= 0.0005 else "") + numbers.percent(fraction)
