"""The form in which a measure is read, where a file gives it in several or does not say."""

from collections.abc import Mapping
from datetime import date

from seirweb.errors import InputError
from seirweb.measures import LEVELS
from seirweb.messages import Sentence
from seirweb.sources.uploads import kinds, sums
from seirweb.sources.uploads.answers import Known, some
from seirweb.sources.uploads.labels import TOTAL, UNKNOWN
from seirweb.sources.uploads.sums import Entries

_RISE = 20  # reports; a live season's weekly admissions can rise for this long without a fall


def of_measure(
    file: str, entries: Entries, measure: str, said: Mapping[str, str], notes: list[Sentence]
) -> tuple[str, Entries]:
    """One measure's entries, and the kind of count that their headings state, if any.

    Where a file has both kinds, running totals are used, as a missing report loses less.
    """
    keys = [key for key in entries if key.measure == measure]
    # "New deaths total" beside "North" and "South" is not a second set of counts.
    grouped = [key for key in keys if key.group != TOTAL] or keys
    order = (said.get(measure) or said.get(""), "cumulative", "", "new", "current")
    forms = {kind: {key.group for key in grouped if key.kind == kind} for kind in order}
    kinds_used = [max(forms, key=lambda kind: len(forms[kind]))]
    for kind, groups in forms.items():
        if extra := groups - set().union(*(forms[used] for used in kinds_used)):
            kinds_used.append(kind)
            if len(kinds_used) > 2 or "" not in kinds_used or extra != groups:
                raise InputError(
                    f"{file} gives the {measure} of {some(sorted(extra))} in another form than the "
                    "rest. Give all groups as running totals, or all as new counts."
                )
    if any(key.kind not in kinds_used for key in keys):
        notes.append(f"The file gives {measure} in more than one form; one is used.")
    kind = next(filter(None, kinds_used), "")
    return kind, {key: entries[key] for key in keys if key.kind in kinds_used}


def kind_of(
    file: str,
    measure: str,
    stated: str,
    parts: Mapping[str, Entries],
    dates: list[date],
    said: Mapping[str, str],
    known: Known,
    notes: list[Sentence],
    alone: bool,
) -> str:
    # Unknowns are reclassified all the time, so they fall even in a running total.
    counts = [
        sums.summed(series, dates, "new", absent_is_zero=False, hidden=(0, 0))[0]
        for name, series in parts.items()
        if name != UNKNOWN or len(parts) == 1
    ]
    evident = kinds.evident_kind(counts)
    general = said.get("", "") if measure not in LEVELS else ""
    if kind := said.get(measure) or stated or general:
        if evident not in ("", kind) and kind != "current":
            looks = "fall often" if evident == "new" else "hardly ever fall"
            notes.append(f"The {measure} are read as {kind} counts, yet they {looks}. Check this.")
        return kind
    if (measure, evident, alone) == ("admissions", "cumulative", True) and len(dates) <= _RISE:
        evident = ""
    if evident == "cumulative" or (evident and measure not in LEVELS):
        why = "running totals, as they hardly ever fall"
        why = why if evident == "cumulative" else "new counts, as they often fall"
        notes.append(f"The {kinds.noun_for(measure)} are read as {why}.")
        return evident
    if known.kind:
        return known.kind
    if max(sum(count is not None for count in cells) for cells in counts) == 1:
        return "current" if measure in LEVELS else "cumulative"  # One report reads the same.
    raise kinds.kind_question(file, measure, counts, alone=alone)
