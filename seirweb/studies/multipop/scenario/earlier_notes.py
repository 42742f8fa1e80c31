"""Up to version 0.6, a scenario held its notices as sentences among its notes.

These are those releases' words, and must not follow any change to today's.
"""

import re
from typing import Any

from seirweb.messages import Message

_SENTENCES = {
    "assumed_people": r"The population is an assumption: (?P<millions>[\d.]+) million people with "
    r"the races and ages of (?P<place>[^(]+) \((?P<credit>[^)]+)\)\. CDC publishes only rates, so "
    r"every count of people here scales with it\.",
    "method_changed": re.escape(
        "The recommended method has changed since this scenario was saved: it takes a published "
        "fatality curve by age, gives fatality wider priors, and fits cases and deaths by age. The "
        "numbers therefore differ from the earlier run's. `seirweb simulate` reruns the saved "
        "scenario with its own curves."
    ),
    "ages_missing": re.escape(
        "Ages at death were not fitted, because the National Center for Health Statistics' table "
        "has not been downloaded. Get the public data (`seirweb data fetch`) and fit again."
    ),
    "table_3": re.escape(
        "Groups and their shares of residents are those of Fleurantin et al., Table 3."
    ),
    "hindsight": re.escape(
        "rt.live's curve was estimated in January 2021, so it carries some hindsight."
    ),
    "degenerate_curve": re.escape(
        "rt.live's fit of Hawaii is degenerate: from October its curve says little."
    ),
}


def migrated(content: Any) -> Any:
    """A scenario's JSON with those sentences as `notices`. All other words stay as notes."""
    given = content.get("notes") if isinstance(content, dict) else None
    if not isinstance(given, list | tuple) or "notices" in content:
        return content
    notes, notices = [], []
    for note in given:
        notice, rest = _split(note)
        notices += [notice] if notice else []
        notes += [rest] if rest or not notice else []
    return content | {"notes": notes, "notices": notices}


def _split(note: Any) -> tuple[Message | None, Any]:
    """The notice that a note starts with, and whatever a user wrote after it."""
    for code, pattern in _SENTENCES.items() if isinstance(note, str) else ():
        if found := re.match(pattern, note):
            return Message(code, found.groupdict()), note[found.end() :].strip()
    return None, note
