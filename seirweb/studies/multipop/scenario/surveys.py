"""A serosurvey as people type it: one line for each group."""

import re
from collections.abc import Iterable
from typing import Any

from seirweb.errors import InputError
from seirweb.studies.base import ALL
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.observations import Survey
from seirweb.studies.validation import validate

EXAMPLE = "All, 2020-07-01, 4%, 600"
_LINE = re.compile(
    r"(?P<group>.+?)[,;\s]+(?P<date>\d{4}-\d\d-\d\d)[,;\s]+(?P<share>\d*\.?\d+)\s*(?P<percent>%?)"
    r"[,;\s]+(?P<tested>\d+(?:,\d{3})*(?:\.\d+)?)"
)


def changes(scenario: Scenario, text: str) -> dict[str, Any]:
    """The values by path that make the scenario fit this survey, or none if `text` is blank."""
    known = {name.casefold(): name for name in (*scenario.names, ALL)}
    rows = [_row(line, known) for line in map(str.strip, text.splitlines()) if line]
    others = [measure for measure in scenario.options.also if measure != "serosurvey"]
    also = [*others, "serosurvey"] if rows else others
    return {"observations.serosurvey": rows, "calibration.also": also}


def typed(rows: Iterable[dict[str, Any]]) -> str:
    return "\n".join(
        f"{row['group']}, {row['date']}, {100 * row['prevalence']:.10g}%, {row['tested']:.10g}"
        for row in rows
    )


def _row(line: str, known: dict[str, str]) -> dict[str, Any]:
    def refused(advice: str) -> InputError:
        return InputError(f"Cannot use the serosurvey line {line[:60]!r}. {advice}")

    found = _LINE.fullmatch(line) if len(line) < 200 else None
    if found is None:
        raise refused(f"Give group, date, share with antibodies and people tested: {EXAMPLE}.")
    if (group := known.get(found["group"].casefold())) is None:
        raise refused(f"Choose a group from {', '.join(known.values())}.")
    share = round(float(found["share"]) / (100 if found["percent"] else 1), 12)
    if share > 1:
        raise refused("Write the share as 4% or 0.04, up to 100%.")
    row = {"group": group, "date": found["date"], "prevalence": share}
    try:
        survey = validate(Survey, row | {"tested": found["tested"].replace(",", "")})
    except InputError as error:
        raise refused(str(error)) from None
    return survey.model_dump(mode="json")
