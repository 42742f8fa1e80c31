"""Tie a saved run's members and verdict to the scenario that they came from."""

import json
import math
from typing import Any

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.sources import text
from seirweb.studies.base import FINGERPRINT, StudyResult, fingerprint

# What every release has computed in the same way, from the members and from the reports.
_TOTALS = ("deaths", "infections", "admissions")
_GIVEN = ("population", "reported_deaths", "reported_admissions")
_TOLERANCE = 0.005  # Processors and releases differ in their last digits.


def is_intact(written: bytes, scenario: Any, summary: dict[str, Any]) -> bool:
    """Whether scenario.json, as `written`, is the summary's but for its labels.

    A run from before 0.5 has no fingerprint, and passes.
    """
    if summary.get(FINGERPRINT) in (None, fingerprint(scenario.model_dump(mode="json"))):
        return True
    # A later release fills in settings that the file does not have.
    return bool(
        summary[FINGERPRINT] == fingerprint(json.loads(text.decode(written, "", keeps_words=True)))
    )


def reproduces(result: StudyResult, summary: dict[str, Any]) -> bool:
    """Whether the members still give the totals that were saved with them."""
    before, now = (list(each["groups"].values()) for each in (summary, result.summary))
    if len(before) != len(now):
        return False
    pairs = []
    for was, group in zip(before, now, strict=True):
        pairs += [(was[key]["mean"], group[key]["mean"]) for key in _TOTALS if was.get(key)]
        pairs += [(was.get(key), group.get(key)) for key in _GIVEN]
    return all(
        math.isclose(old, new, rel_tol=_TOLERANCE, abs_tol=1e-6)
        for old, new in pairs
        if isinstance(old, float | int) and isinstance(new, float | int)
    )


def refusal(folder: str, scenario: Any) -> InputError:
    is_fit = scenario.study == "multipop" and scenario.calibration and not scenario.what_if
    rerun = {
        "command": "fit" if is_fit else "simulate",
        "argument": f'"{folder}"' if " " in folder else folder,
    }
    return InputError(Message("run_edited", {"folder": folder, **rerun}))
