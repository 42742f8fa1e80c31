"""Errors and notes as data: a code and fields, which each front end puts into words.

A sentence that is the same everywhere, and that no code looks for, can stay a plain string.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

# For Python and the command line. web/wording.py has those that differ on a page.
# Codes and their fields are stored in users' files, so neither may be renamed.
WORDS = {
    "joined": "{parts}",
    # Limits on a setting
    "above": "Enter a number above {limit:g}{unit}.",
    "below": "Enter a number below {limit:g}{unit}.",
    "at_least": "Enter {limit:g}{unit} or more.",
    "at_most": "Enter {limit:,.10g}{unit} or less.",
    "between": "Enter a number from {least:g}{unit} to {most:g}{unit}.",
    "above_up_to": "Enter more than {least:g}{unit}, up to {most:g}{unit}.",
    # Public data
    "not_downloaded": (
        "{purpose} needs the public file {name}, but it has not been downloaded. "
        "Run `seirweb data fetch`, or set SEIRWEB_DATA_MIRROR to a folder that holds it."
    ),
    "download_damaged": (
        "{purpose} needs the public file {name}, but {path} is not the pinned file. "
        "Run `seirweb data fetch`, or set SEIRWEB_DATA_MIRROR to a folder that holds it."
    ),
    "fetch_failed": (
        "Could not fetch {files}. Files already fetched are kept. "
        "To bring them by hand, save each from the address that `seirweb data status` lists, "
        "under its name, and run `seirweb data fetch --from FOLDER`."
    ),
    "no_reports": (
        "{name} has no reported {what} to calibrate to. Run `seirweb data fetch`, or give a file "
        "with --{what}. To try calibration with no download, fit the synthetic twin: "
        "`seirweb fit CT-twin`."
    ),
    "no_rt_curve": (
        "{name} has no R_t curve to use as the prior of {method}. For a state, run "
        "`seirweb data fetch` to get rt.live's. Or choose the prior from the intervention dates: "
        "set calibration.rt_prior to dates."
    ),
    "curve_not_downloaded": (
        "This calibration takes its R_t(n) prior from rt.live's curve, which has not been "
        "downloaded. Get the public data (`seirweb data fetch`), or choose the date-based prior "
        "instead (`--rt-prior dates`, or “dates” among the calibration settings)."
    ),
    "curve_not_published": (
        "This calibration takes its R_t(n) prior from rt.live's curve, and there is none for "
        "{name}. Choose the date-based prior instead (`--rt-prior dates`, or “dates” among the "
        "calibration settings)."
    ),
    "groups_not_reported": (
        "{source} has no deaths for these groups. Give your own with --deaths FILE."
    ),
    "season_not_published": (
        "The public file has no rates by race for {name}. It has them for {place} in {seasons}."
        "{sites} For another, give a file from CDC with --admissions."
    ),
    "no_release": (
        "{purpose} needs the public file {name} as it stood on {as_of}, but no release from then "
        "or earlier is kept. Leave out as_of to use the pinned file."
    ),
    # Users' files
    "question": "{with_flags}",
    "start_from_a_disease": "Start from the file that `seirweb disease influenza` prints.",
    "several_regions": (
        "{file} holds several regions: {regions}. "
        "Keep one, or give the scenario its name (--region on the command line)."
    ),
    "population_too_large": (
        "{file} is over the limit of {megabytes:,} MB unpacked or {rows:,} rows. "
        "`seirweb network --population` takes up to {most_megabytes:,} MB."
    ),
    # Notes on how a file of counts was read
    "weeks_numbered": "Weeks are read as {system} weeks: the first ends on {first}.",
    "count_period": "Each count of new {measure} covers {period}.",
    "columns_unused": "Columns not used: {columns}.",
    "not_groups": "Not a population group, but kept to check the rest: {labels}.",
    "cells_blank": "Missing, not zero ({cells}): {examples}.",
    "cells_hidden": "Suppressed, and taken to be {least:g} to {most:g} ({cells}): {examples}.",
    "cells_ranges": "Suppressed, and kept as a range ({cells}): {examples}.",
    "cells_not_counts": "Not counts, so missing ({cells}): {examples}.",
    "cells_negative": "Negative, so missing ({cells}): {examples}.",
    "cells_not_whole": "Not whole numbers, but kept ({cells}): {examples}.",
    # A scenario's notices
    "assumed_people": (
        "The population is an assumption: {millions} million people with the races and ages of "
        "{place} ({credit}). CDC publishes only rates, so every count of people here scales with "
        "it."
    ),
    "method_changed": (
        "The recommended method has changed since this scenario was saved: it takes a published "
        "fatality curve by age, gives fatality wider priors, and fits cases and deaths by age. The "
        "numbers therefore differ from the earlier run's. `seirweb simulate` reruns the saved "
        "scenario with its own curves."
    ),
    "ages_missing": (
        "Ages at death were not fitted, because the National Center for Health Statistics' table "
        "has not been downloaded. Get the public data (`seirweb data fetch`) and fit again."
    ),
    "table_3": "Groups and their shares of residents are those of Fleurantin et al., Table 3.",
    "hindsight": "rt.live's curve was estimated in January 2021, so it carries some hindsight.",
    "degenerate_curve": (
        "rt.live's fit of Hawaii is degenerate: from October its curve says little."
    ),
    # Scenarios and runs
    "other_study": (
        "{file} is a scenario of the {found} study, not {wanted}. "
        "Run it with `seirweb simulate`, or import it on the Runs page."
    ),
    "run_unfinished": (
        "{folder} is not a finished run: cannot read {file}. Give a folder that `--out` made."
    ),
    "run_edited": (
        "{folder}: scenario.json is not the one that this run's results came from, so they do not "
        "hold for it. Run `seirweb {command} {argument} --out NEW_FOLDER`, "
        "or undo the edit. Only names, notes and sources may be edited in place."
    ),
    "job_interrupted": (
        "The job was interrupted: the server restarted, or it ran out of memory. "
        "Retry it, or make it smaller."
    ),
    "too_few_reports": (
        "{state} cannot be projected: the tracker lacks {weeks} weeks of cases and {deaths} deaths "
        "by {cutoff} for White residents and one other group. "
        "Choose another state, or fit your own counts with --reports."
    ),
    "population_unread": (
        "The population of {county} has not been read on this machine. Upload its zip, "
        "or give its folder or zip to `seirweb network --population`."
    ),
    "population_changed": (
        "The kept population does not match this scenario's hash and residents. "
        "Upload its zip again, or give it to `seirweb network --population`."
    ),
}


@dataclass(frozen=True)
class Message:
    """What there is to say. `str` gives its default words, and Pydantic stores it as JSON."""

    code: str
    fields: Mapping[str, "Value"] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.code, frozenset(self.fields.items())))

    def __str__(self) -> str:
        return worded(self, WORDS)


Sentence = str | Message
Value = Sentence | bool | int | float | tuple[Sentence, ...] | None


def joined(*parts: Sentence) -> Message:
    """The parts with spaces between them. Unlike an f-string, this keeps their codes."""
    return Message("joined", {"parts": parts})


def worded(text: Sentence, words: Mapping[str, str]) -> str:
    """`text` in the words of this table of templates by code."""
    if isinstance(text, str):
        return text
    fields = {name: _shown(value, words) for name, value in text.fields.items()}
    try:
        return words[text.code].format_map(fields)
    except (KeyError, OverflowError, TypeError, ValueError):  # Another release stored it.
        return f"This version of seirweb cannot show the message {text.code[:40]!r}."


def _shown(value: Value, words: Mapping[str, str]) -> object:
    if isinstance(value, tuple):
        return " ".join(worded(part, words) for part in value)
    return worded(value, words) if isinstance(value, Message) else value
