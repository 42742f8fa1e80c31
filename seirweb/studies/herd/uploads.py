"""Users' serosurveys and block groups, as changes to a scenario."""

from pathlib import PurePath
from typing import Any

import numpy as np

from seirweb.errors import InputError
from seirweb.models.herd.exposure import exposure_index
from seirweb.sources import text
from seirweb.sources.block_groups import read_block_groups
from seirweb.sources.serosurvey import read_serosurvey
from seirweb.studies.herd.presets import NAMES, other_names
from seirweb.studies.herd.scenario import MAX_GROUPS, Exposure, Group, Scenario
from seirweb.studies.validation import validate

_TITLE = "# Synthetic example. Put in your own figures and delete this line."


def survey_settings(content: bytes, name: str, region: str = "") -> dict[str, Any]:
    """The settings that a serosurvey file gives. `region` picks one from a file with several."""
    survey = read_serosurvey(content, name, other_names(region) if region else ())
    if len(survey.groups) > MAX_GROUPS:
        raise InputError(
            f"{name} has {len(survey.groups):,} groups. Merge them into {MAX_GROUPS} or fewer."
        )
    names = [group["name"] for group in survey.groups]
    for row, (line, group) in enumerate(zip(survey.lines, survey.groups, strict=True)):
        try:
            validate(Group, group)
        except InputError as error:
            raise InputError(f"{name}, line {line}, {error}") from None
        if group["name"] in names[:row]:
            raise InputError(f"{name}, line {line} repeats {group['name']}. Give each group once.")
    return {
        "name": (other_names(survey.region)[-1] or PurePath(name).stem or "Serosurvey")[:120],
        "groups": survey.groups,
        "synthetic": survey.synthetic,
        "notes": [f"{name}: {note}" for note in survey.notes],
    }


def with_survey(scenario: Scenario, content: bytes, name: str) -> dict[str, Any]:
    """The changes, by path, that put a serosurvey file into a scenario.

    They drop another place's block groups, and any choice of a group that the survey lacks.
    """
    changes = survey_settings(content, name, scenario.name)
    groups = tuple(Group(**group) for group in changes["groups"])
    same_place = text.key(changes["name"]) == text.key(scenario.name)
    fitted = scenario.exposure.epsilon(groups) if scenario.exposure and same_place else None
    if scenario.exposure and fitted is not None:
        changes["epsilon"] = fitted
        changes["synthetic"] |= scenario.exposure.synthetic
    elif scenario.exposure:
        changes["exposure"] = None
        changes["notes"].append(f"The block groups of {scenario.name} were not carried over.")
    chosen = {"reference": scenario.reference, "first_group": scenario.first_group}
    chosen["reduction.group"] = scenario.reduction.group
    names = {"", *(group.name for group in groups)}
    return changes | {path: "" for path, group in chosen.items() if group not in names}


def with_block_groups(
    scenario: Scenario, content: bytes, name: str, region: str = ""
) -> dict[str, Any]:
    """The exposure index, and assortative mixing with the ε that fits it."""
    if len(scenario.groups) < 2:
        raise InputError("Block groups need a survey of two groups or more. Enter that first.")
    found = read_block_groups(content, name, scenario.names, other_names(region or scenario.name))
    kind = "synthetic block groups" if found.synthetic else "inhabited block groups"
    exposure = Exposure(
        groups=scenario.names,
        index=exposure_index(found.residents).round(6).tolist(),
        source=f"the {len(found.residents):,} {kind} in {name[:200]}",
        synthetic=found.synthetic,
        notes=[f"{name}: {note}" for note in found.notes],
    )
    return {
        "exposure": exposure.model_dump(mode="json"),
        "epsilon": exposure.epsilon(scenario.groups),
        "mixing": "assortative",
        "synthetic": scenario.synthetic or found.synthetic,
    }


def survey_template() -> str:
    rows = ("520000,1200,96", "210000,450,99", "160000,380,61", "80000,200,18", "30000,90,11")
    lines = [f"{name},{row}" for name, row in zip(NAMES, rows, strict=True)]
    return "\n".join([_TITLE, "group,population,tested,positive", *lines, ""])


def block_group_template() -> str:
    rng = np.random.default_rng(0)
    residents = np.round(1200 * rng.dirichlet([1.3, 0.5, 0.4, 0.2, 0.1], size=40)).astype(int)
    lines = [f"Area {n},{','.join(map(str, row))}" for n, row in enumerate(residents, 1)]
    return "\n".join([_TITLE, f"block group,{','.join(NAMES)}", *lines, ""])
