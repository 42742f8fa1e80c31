"""Where the levers' defaults come from, as their notes say it."""

from seirweb.studies.multipop.regions import paper_regions
from seirweb.studies.multipop.scenario import Scenario

PAPER, OURS = "Fleurantin et al.", "our assumptions"
# By the disease's kind of transmission.
MIXING = {"outbreak": f"{PAPER}, section 4.2.2", "seasonal": OURS}
EXPOSURE = {
    "outbreak": "our assumption, chosen with serosurveys by age in view",
    "seasonal": "our assumption",
}


def regional(scenario: Scenario, table: str) -> str:
    if scenario.region.removesuffix("-twin") in paper_regions.REGIONS:
        return f"{PAPER}, {table}"
    return "as set for this region; see its notes"


def severity_level(scenario: Scenario) -> str:
    if scenario.severity.relative:
        return f"{PAPER}, Table 8"
    return "the severity curves at the region’s ages; the spread is our assumption"
