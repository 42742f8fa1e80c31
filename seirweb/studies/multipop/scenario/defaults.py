"""The defaults that depend on a scenario's method, its disease and its people."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from seirweb.studies.multipop.scenario.severity import Severity
from seirweb.studies.validation import Frozen

if TYPE_CHECKING:
    from seirweb.studies.multipop.scenario.model import Scenario


def filled_in(scenario: "Scenario") -> dict[str, Any]:
    """The fields that have such defaults, with one for each setting that was left out."""
    is_given = "severity" in scenario.model_fields_set
    severity = scenario.severity if is_given else scenario.method.severity
    contacts, disease, *groups = (
        _with_defaults(part, defaults) for _, part, defaults in _parts(scenario, severity)
    )
    return {
        "severity": severity,
        "contacts": contacts,
        "disease": disease,
        "groups": tuple(groups),
        "early_fatality": scenario.disease.transmission.dated(scenario.early_fatality),
    }


def paths_at_defaults(scenario: "Scenario") -> list[str]:
    return ["severity"] * (scenario.severity == scenario.method.severity) + [
        f"{path}.{name}"
        for path, part, defaults in _parts(scenario, scenario.severity)
        for name, value in defaults.items()
        if getattr(part, name) == value
    ]


def _parts(scenario: "Scenario", severity: Severity) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """Each part's path, the part, and its defaults under these severity curves."""
    method, unreached = scenario.method, scenario.disease.transmission.usual_unreached
    cfr, severe = severity.levels(scenario.populations.sum(axis=0))
    yield "contacts", scenario.contacts, {"exposure": method.exposure}
    yield "disease", scenario.disease, {"unreached": unreached, "severe": severe}
    for index, group in enumerate(scenario.groups):
        own = {"cfr": cfr, "cfr_spread": method.cfr_spread, "coverage": group.usual_coverage}
        yield f"groups.{index}", group, own


def _with_defaults(part: Frozen, defaults: dict[str, Any]) -> Frozen:
    """A copy in which the defaults count as left out, so that another scenario gives its own."""
    given = part.model_fields_set
    missing = {name: value for name, value in defaults.items() if name not in given}
    return type(part).model_construct(set(given), **dict(part) | missing)
