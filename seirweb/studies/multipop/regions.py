"""The scenarios that go by a name: states, the synthetic twin and the toys."""

from seirweb.errors import InputError
from seirweb.sources import downloads, tracker
from seirweb.studies.edits import edited
from seirweb.studies.multipop import examples, states, stored
from seirweb.studies.multipop.scenario import Scenario

CODES = (*states.STATES, examples.TWIN, *examples.TOYS)


def find_code(name: str) -> str | None:
    """The code that `name` stands for, in any letter case; a state's full name will do."""
    known = {code.casefold(): code for code in CODES}
    known |= {state.name.casefold(): code for code, state in states.STATES.items()}
    return known.get(name.strip().casefold())


def has_public_data() -> bool:
    return all(map(downloads.find, (downloads.TRACKER, downloads.CENSUS, downloads.INTERVENTIONS)))


def load(code: str, deaths: tracker.StateReports | None = None) -> Scenario:
    """A named scenario, with `deaths` as its observations, or else the public ones if at hand.

    Only a region with a stored fit comes calibrated.
    """
    if code in states.STATES and code not in stored.CODES:
        return states.build(code, deaths)
    if code not in states.STATES:
        return examples.twin() if code == examples.TWIN else examples.toy(code)
    scenario = stored.load(code).scenario
    return with_deaths(scenario, deaths) if deaths else with_public_deaths(scenario)


def read_deaths(content: bytes, name: str, region: str) -> tracker.StateReports:
    """A user's copy of the tracker's file, for one of the states."""
    if region not in states.STATES:
        raise InputError(
            f"{name} cannot be used here: the tracker's file goes with a state. "
            f"Choose one of {', '.join(states.STATES)}."
        )
    return tracker.read_state(content, name, region)


def with_public_deaths(scenario: Scenario) -> Scenario:
    """Give a state that has no observations the tracker's, if they are at hand."""
    lacks_them = scenario.region in states.STATES and scenario.observations is None
    if lacks_them and downloads.find(downloads.TRACKER):
        return with_deaths(scenario, states.public_reports(scenario.region))
    return scenario


def with_deaths(scenario: Scenario, deaths: tracker.StateReports) -> Scenario:
    return edited(scenario, {"observations": states.observations_of(deaths, scenario.names)})
