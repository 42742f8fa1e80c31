"""A reading kept in a file, since next week's export looks like this week's."""

import json
from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from pydantic import TypeAdapter, ValidationError

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads.answers import Answers

FORMAT = 1


def as_json(answers: Mapping[str, Answers]) -> bytes:
    """The answers about each kind of file. They hold no counts."""
    files = {kind: _given(said) for kind, said in answers.items() if _given(said)}
    return json.dumps({"format": FORMAT, "files": files}, indent=2).encode() + b"\n"


def from_json(content: bytes, name: str) -> dict[str, Answers]:
    unreadable = InputError(f"{name} is not a saved reading. Save the reading again.")
    try:
        saved = json.loads(text.decode(content, name))
        version, files = saved["format"], saved["files"]
        topics = {topic for said in files.values() for topic in said}
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise unreadable from None
    if version != FORMAT:
        raise InputError(
            f"{name} is a reading of format {str(version)[:20]}, and this release reads format "
            f"{FORMAT}. Upgrade seirweb, or save the reading again."
        )
    if topics - {field.name for field in fields(Answers)}:
        raise unreadable
    try:
        return TypeAdapter(dict[str, Answers]).validate_python(files)
    except ValidationError:
        raise unreadable from None


def overlaid(saved: Answers, said: Answers) -> Answers:
    """The saved answers, except where others are given now."""
    merged = asdict(saved)
    for topic, answer in _given(said).items():
        merged[topic] = merged[topic] | answer if isinstance(answer, dict) else answer
    return Answers(**merged)


def _given(answers: Answers) -> dict[str, Any]:
    return {topic: answer for topic, answer in asdict(answers).items() if answer}
