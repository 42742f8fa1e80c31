"""The studies by name, and the scenario that a file holds."""

import json
from importlib import import_module
from typing import Any

from seirweb.errors import InputError
from seirweb.messages import Message, joined
from seirweb.sources import text
from seirweb.studies.base import SCHEMA_KEY, BaseScenario, Study
from seirweb.studies.validation import validate

NAMES = ("multipop", "experiments", "herd", "projection", "network")
FORMAT = 1
_MOST_VALUES = 1_000_000


def study_named(name: str) -> Study[Any, Any]:
    """A study by name, imported on first use so that a command loads only its own kernels."""
    if name not in NAMES:
        raise InputError(f"study: There is no such study. Choose from {', '.join(NAMES)}.")
    study: Study[Any, Any] = import_module(f"seirweb.studies.{name}.study").STUDY
    return study


def parse_scenario(content: bytes, name: str, study: str | None = None) -> Any:
    """The scenario in the file `name`. If `study` is given, another study's is refused."""
    if sum(map(content.count, (b",", b"[", b"{"))) > _MOST_VALUES:
        raise InputError(
            f"{name} holds over {_MOST_VALUES:,} values, which no scenario needs. "
            "Start from a run's scenario.json."
        )
    try:
        data = json.loads(text.decode(content, name, keeps_words=True))
    except (ValueError, RecursionError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{name} is not a scenario file: {error}. Start from a run's scenario.json."
        ) from error
    return scenario_from(data, name, study)


def scenario_from(data: Any, name: str, study: str | None = None) -> Any:
    if not isinstance(data, dict):
        raise InputError(f"{name} is not a scenario file. Start from a run's scenario.json.")
    if isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(f"{name} is in format {data['format']}. Upgrade seirweb to open it.")
    found = data.get("study", study or NAMES[0])
    if study and found != study and found in NAMES:
        raise InputError(Message("other_study", {"file": name, "found": found, "wanted": study}))
    data = {key: value for key, value in data.items() if key != SCHEMA_KEY}
    try:
        scenario: BaseScenario = validate(study_named(found).scenario_type, data)
    except InputError as error:
        raise InputError(joined(f"{name}:", error.message), error.faults) from None
    return scenario
