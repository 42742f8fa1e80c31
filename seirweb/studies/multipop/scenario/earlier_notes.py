"""Up to version 0.6, a scenario held its notices as sentences among its notes.

These are those releases' words, and must not follow any change to today's.
"""

import re
from typing import Any

from seirweb.messages import Message

_SENTENCES = {
    "assumed_people": r"The population is an assumption: (?P<millions>[\d.]+) million people with "
    r"the races and ages of (?P<place>[^(]+) \((?P<credit>.+)\)\. CDC publishes only rates.*",
    "method_changed": r"The recommended method has changed since this scenario was saved: .*",
    "ages_missing": r"Ages at death were not fitted, because the National Center for Health .*",
    "table_3": r"Groups and their shares of residents are those of Fleurantin et al\., Table 3\.",
    "hindsight": r"rt\.live's curve was estimated in January 2021, so it carries some hindsight\.",
    "degenerate_curve": r"rt\.live's fit of Hawaii is degenerate: from October its curve says .*",
}


def migrated(content: Any) -> Any:
    """A scenario's JSON with those sentences as `notices`. Any other note stays as it is."""
    notes = content.get("notes") if isinstance(content, dict) else None
    if not isinstance(notes, list | tuple) or "notices" in content:
        return content
    notices = list(map(_notice, notes))
    return content | {
        "notes": [note for note, notice in zip(notes, notices, strict=True) if notice is None],
        "notices": list(filter(None, notices)),
    }


def _notice(note: Any) -> Message | None:
    for code, pattern in _SENTENCES.items() if isinstance(note, str) else ():
        if found := re.fullmatch(pattern, note):
            return Message(code, found.groupdict())
    return None
