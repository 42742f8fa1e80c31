"""How the main study's sentences name its outcome, its groups and its dates."""

from dataclasses import dataclass

from seirweb.report.glossary import spelled
from seirweb.studies.multipop.scenario import Scenario


@dataclass(frozen=True)
class Words:
    many: str  # "deaths"
    one: str  # "death"
    suffered: str  # "died"
    danger: str  # what makes an infection end that way

    @classmethod
    def of(cls, scenario: Scenario) -> "Words":
        if scenario.outcome == "deaths":
            return cls("deaths", "death", "died", "fatality")
        suffered = f"were admitted with {scenario.disease.name}"
        return cls("admissions", "admission", suffered, "severity")


def residents(group: str) -> str:
    return f"{spelled(group)} residents"


def at_equal_ages(scenario: Scenario) -> str:
    """The end of a comparison, which claims nothing where no ages were given."""
    return ", at equal ages" if scenario.has_ages else ""


def unreached_range(scenario: Scenario) -> tuple[str, str]:
    """The ends of a what-if's unreached share of exposure, or of a baseline's usual one."""
    share = scenario.unreached
    return f"{100 * share.least:.3g}%", f"{100 * share.most:.3g}%"


def months(scenario: Scenario) -> str:
    first, last = (f"{day:%B %Y}" for day in (scenario.start, scenario.end))
    return first if first == last else f"{first} to {last}"
