"""What a run is: its groups, contacts, disease, vaccination, observations and method."""

from seirweb.studies.multipop.scenario.model import Scenario

__all__ = ["Scenario"]
