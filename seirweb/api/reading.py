"""A user's files with what was said of them, for `check` and `fit`."""

from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from seirweb import atomic
from seirweb.api.common import given
from seirweb.api.tables import People, contents, is_given
from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads import saved
from seirweb.sources.uploads.answers import Answers
from seirweb.studies.multipop.uploads.files import File
from seirweb.studies.validation import Frozen, validate

Place = str | Path
Where = dict[str, str | list[str]]
_PREFIXES = {"population": "population_", "deaths_by_age": "by_age_"}
_OWN = ("sheet", "columns", "where")  # Each file has its own; the first's have no prefix.
_SHARED = {
    "population": ("region", "breakdown"),
    "rt": ("region", "dates"),
    "deaths_by_age": ("region", "dates", "suppressed", "groups", "probable"),
}


class _Reading(Frozen):
    region: str = ""
    sheet: str = ""
    dates: str = ""
    weeks: str = ""
    as_of: str = ""
    measure: str = ""
    unit: str = ""
    absent: str = ""
    probable: str = ""
    rows: str = ""
    breakdown: str = ""
    suppressed: str = ""
    counts: str | dict[str, str] = ""
    columns: dict[str, str] = {}  # noqa: RUF012
    groups: dict[str, str] = {}  # noqa: RUF012
    where: Where = {}  # noqa: RUF012
    population_sheet: str = ""
    population_columns: dict[str, str] = {}  # noqa: RUF012
    population_where: Where = {}  # noqa: RUF012
    by_age_sheet: str = ""
    by_age_columns: dict[str, str] = {}  # noqa: RUF012
    by_age_where: Where = {}  # noqa: RUF012
    reading: Place | None = None
    save_reading: Place | None = None


def files_at(tables: Mapping[str, People | None], reading: Mapping[str, Any]) -> dict[str, File]:
    """The files that are given, each with the answers that concern it. `reading` is `check`'s."""
    tables = given(tables)
    answers, unused = answers_for(list(tables), reading)
    if unused:
        flag = unused[0].replace("_", "-").replace("columns", "column").replace("groups", "group")
        raise InputError(f"--{flag} applies to none of the files that are given. Leave it out.")
    return {
        kind: file_at(table, kind, answers[kind])
        for kind, table in tables.items()
        if is_given(table)
    }


def file_at(table: People, kind: str, answers: Answers) -> File:
    content, name = contents(table, "counts" if kind == "deaths" else kind)
    return File(name, content, answers)


def answers_for(
    kinds: list[str], reading: Mapping[str, Any]
) -> tuple[dict[str, Answers], list[str]]:
    """The answers about each of these kinds of file, and the keywords that concern none."""
    said = validate(_Reading, given(reading))
    values = {name: value for name, value in said.model_dump().items() if value}
    if isinstance(values.get("counts"), str):
        values["counts"] = {"": said.counts}
    kept = {}
    if said.reading:
        kept = saved.from_json(text.read_bytes(Path(said.reading)), Path(said.reading).name)
    answers, used = {}, {"reading", "save_reading"}
    for kind in kinds:
        topics = (
            [field.name for field in fields(Answers)] if kind == "deaths" else _SHARED.get(kind, ())
        )
        names = {topic: topic for topic in (*topics, *(_OWN if kinds == [kind] else ()))}
        names |= {_PREFIXES[kind] + topic: topic for topic in _OWN if kind in _PREFIXES}
        answers[kind] = kept.get(kind, Answers())
        for name in filter(values.__contains__, names):
            answers[kind] = saved.overlaid(
                answers[kind], replace(Answers(), **{names[name]: values[name]})
            )
            used.add(name)
    return answers, [name for name in values if name not in used]


def save_reading(files: Mapping[str, File], reading: Mapping[str, Any]) -> None:
    """Write the answers to the file that `save_reading` names, if it names one."""
    if not reading.get("save_reading"):
        return
    path = Path(reading["save_reading"])
    try:
        if path.is_file():  # Only an earlier reading is replaced, never a user's data.
            saved.from_json(text.read_bytes(path), path.name)
        atomic.write({path: saved.as_json({kind: file.answers for kind, file in files.items()})})
    except InputError:
        raise InputError(f"{path} exists and is not a saved reading. Give another name.") from None
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Check the path.") from error
