"""How the main study's sentences name its outcome, its groups and its dates."""

from dataclasses import dataclass, replace

from seirweb.report.glossary import spelled
from seirweb.studies.multipop.scenario import Scenario


@dataclass(frozen=True)
class Words:
    """How an outcome is spoken of and shown."""

    many: str  # "deaths"
    one: str  # "death"
    suffered: str  # "died"; it may have a place for the `disease`
    danger: str  # what makes an infection end that way
    usual_ages: tuple[int, ...]  # the first of each band, where no counts by age give them
    beside_the_cfr: str = ""  # what else a change in the CFR moves

    @classmethod
    def of(cls, scenario: Scenario) -> "Words":
        words = _BY_OUTCOME[scenario.outcome]
        return replace(words, suffered=words.suffered.format(disease=scenario.disease.name))


_BY_OUTCOME = {
    "deaths": Words("deaths", "death", "died", "fatality", (0, 45, 55, 65, 75, 85)),
    "admissions": Words(
        "admissions",
        "admission",
        "were admitted with {disease}",
        "severity",
        (0, 5, 18, 50, 65, 75, 85),
        "The chance of admission moves in proportion.",
    ),
}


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
