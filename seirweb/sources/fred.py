"""RTI's 2010 US synthetic population of a county, in RTI's own layout or in FRED 5's."""

import codecs
import csv
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.sources import text
from seirweb.sources.uploads import frames

CREDIT = "RTI International, 2010 U.S. Synthetic Population, funded by NIGMS through MIDAS"
# RTI gives no Hispanic origin, and no race for residents of group quarters.
UNKNOWN = "Unknown"
_RACES = (UNKNOWN, "White", "Black", *["AIAN"] * 3, "Asian", "NHPI", "Other", "Multiracial")
MAX_FILE_BYTES = 1_000_000_000  # enough for the largest county, at some 70 bytes a person
MAX_UPLOAD_BYTES = 100_000_000
_BYTES_A_ROW = 80

_NAME = re.compile(r"(?:[^.].*?[_ ])??(gq_people|people|gq)\.(?:txt|csv|tsv)(?:\.gz)?", re.I)
_NONE = {"", "x", "na", "n/a", "nan", "null", "-1"}
_HEADINGS = {"sp_school_id": "school_id", "sp_work_id": "work_id"}  # RTI's, and FRED 5's
_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)

Opener = Callable[[], IO[bytes]]


def is_at(path: Path) -> bool:
    """Whether `path` is meant as a population: a zip, or a folder that is not a run's."""
    return path.suffix.lower() == ".zip" or (
        path.is_dir() and not (path / "scenario.json").exists()
    )


def read_path(path: Path) -> pd.DataFrame:
    """A folder or a zip. One row a person: group, age, household, quarters, school, workplace and
    in_dormitory. Places are numbered from 0, with -1 for none."""
    if not path.is_dir():
        return _read_archive(path, str(path), MAX_FILE_BYTES)
    files = [*path.glob("*"), *path.glob("*/*")]
    openers = {file.relative_to(path).as_posix(): partial(_open, file) for file in files}
    return _read(openers, str(path), MAX_FILE_BYTES)


def read_upload(content: bytes, name: str) -> pd.DataFrame:
    text.check_size(content, name)
    return _read_archive(io.BytesIO(content), name, MAX_UPLOAD_BYTES)


def read_frames(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The files' tables, by the names `people`, `gq` and `gq_people`."""
    openers = {}
    for kind, frame in tables.items():
        if kind not in ("people", "gq", "gq_people") or not isinstance(frame, pd.DataFrame):
            raise InputError("population: Give DataFrames by the names people, gq and gq_people.")
        openers[f"{kind}.txt"] = partial(io.BytesIO, frames.as_csv(frame, kind))
    return _read(openers, "population", MAX_FILE_BYTES)


def _open(file: Path) -> IO[bytes]:
    return file.open("rb")


def _read_archive(source: Path | IO[bytes], name: str, limit: int) -> pd.DataFrame:
    try:
        archive = zipfile.ZipFile(source)
    except OSError as error:
        raise InputError(f"Cannot read {name}: {error.strerror}. Check the path.") from error
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError(
            f"{name} is not a zip. Zip the county's people, gq and gq_people files together."
        ) from error
    with archive:
        openers = {member: partial(archive.open, member) for member in archive.namelist()}
        return _read(openers, name, limit)


def _read(openers: Mapping[str, Opener], name: str, limit: int) -> pd.DataFrame:
    files = _files(list(openers), name)

    def table(kind: str, *columns: str) -> _Table:
        file = files[kind]
        return _Table(_content(openers[file], file, limit), file, ("sp_id", *columns))

    people = table("people", "sp_hh_id", "age", "race", "sp_school_id", "sp_work_id")
    if not len(people.cells):
        raise InputError(f"{people.name} has nobody in it. Use a county's whole file.")
    rows = pd.DataFrame(
        {
            "group": np.array(_RACES, dtype=object)[people.numbers("race", 1, 9)],
            "age": people.numbers("age", 0, 120),
            "household": _numbered(people.numbers("sp_hh_id")),
            "quarters": -1,
            "school": _numbered(people.numbers("sp_school_id", optional=True)),
            "workplace": _numbered(people.numbers("sp_work_id", optional=True)),
            "in_dormitory": False,
        }
    )
    if "gq" in files:
        residents = _residents(table("gq_people", "sp_gq_id", "age"), table("gq", "gq_type"))
        rows = pd.concat([rows, residents])
    return rows.sort_values(["household", "quarters"], kind="stable", ignore_index=True)


def _residents(people: "_Table", places: "_Table") -> pd.DataFrame:
    lives_in = people.numbers("sp_gq_id")
    position = pd.Index(places.numbers("sp_id")).get_indexer(pd.Index(lives_in))
    people.refuse(position < 0, "sp_gq_id", f"is not in {places.name}")
    kinds = places.cells["gq_type"].astype(str).str.strip().str.upper()
    places.refuse(~kinds.isin(list("CMNP")).to_numpy(), "gq_type", "is not C, M, N or P")
    return pd.DataFrame(
        {
            "group": UNKNOWN,
            "age": people.numbers("age", 0, 120),
            "quarters": _numbered(lives_in),
            "in_dormitory": (kinds == "C").to_numpy()[position],
        }
        | dict.fromkeys(("household", "school", "workplace"), -1)
    )


def _files(members: Sequence[str], name: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for member in sorted(members):
        if match := _NAME.fullmatch(re.split(r"[/\\]", member)[-1]):
            first = found.setdefault(match[1].lower(), member)
            if first != member:
                raise InputError(
                    f"{name} holds both {first} and {member}. Keep one county's files."
                )
    if "people" not in found:
        raise InputError(
            f"{name} has no people.txt or …_synth_people.txt. Use a county's RTI or FRED files."
        )
    if len(missing := {"gq", "gq_people"} - set(found)) == 1:
        raise InputError(f"{name} has no {missing.pop()}.txt, which group quarters need. Add it.")
    return found


def _content(opener: Opener, name: str, limit: int) -> bytes:
    try:
        with opener() as file:
            content = file.read(limit + 1)
        if content.startswith(b"\x1f\x8b") and len(content) <= limit:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limit + 1)
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged or locked. Download or zip it again.") from error
    rows = limit // _BYTES_A_ROW
    if len(content) > limit or max(content.count(b"\n"), content.count(b"\r")) > rows:
        sizes = {"megabytes": limit // 1_000_000, "most_megabytes": MAX_FILE_BYTES // 1_000_000}
        raise InputError(Message("population_too_large", {"file": name, "rows": rows, **sizes}))
    return content


def _numbered(ids: np.ndarray) -> np.ndarray:
    return np.searchsorted(np.unique(ids[ids >= 0]), ids) - (ids < 0)


class _Table:
    """Some columns of a file far larger than the general reader of uploads takes."""

    def __init__(self, content: bytes, name: str, columns: Sequence[str]) -> None:
        self.name = name
        encoding = _encoding(content)
        line, delimiter, positions = self._header(
            content[:65536].decode(encoding, "replace"), columns
        )
        try:
            cells = pd.read_csv(
                io.BytesIO(content),
                sep=delimiter,
                skiprows=line,
                usecols=list(positions),
                index_col=False,
                dtype=object,
                encoding=encoding,
                encoding_errors="replace",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        except ValueError as error:
            raise InputError(f"{name} is not readable as CSV. Download it again.") from error
        cells.columns = pd.Index([positions[at] for at in sorted(positions)])
        cells.index += line + 2
        self.cells = cells[(cells != "").any(axis=1)]
        self.refuse(self.cells["sp_id"].duplicated().to_numpy(), "sp_id", "is there twice")

    def _header(self, head: str, columns: Sequence[str]) -> tuple[int, str, dict[int, str]]:
        wanted = {text.key(column): column for column in columns}
        wanted |= {text.key(_HEADINGS[column]): column for column in columns if column in _HEADINGS}
        for line, words in enumerate(io.StringIO(head, newline=None).readlines()[:50]):
            for delimiter in ",\t;| ":
                cells = next(csv.reader([words], delimiter=delimiter, skipinitialspace=True), [])
                keys = map(text.key, cells)
                positions = {at: wanted[key] for at, key in enumerate(keys) if key in wanted}
                if sorted(positions.values()) == sorted(columns):
                    return line, delimiter, positions
        raise InputError(
            f"{self.name} has no header row with one each of the columns {', '.join(columns)}. "
            "Use the file as RTI or FRED gives it."
        )

    def numbers(
        self, column: str, low: int = 0, high: int = 10**15, *, optional: bool = False
    ) -> np.ndarray:
        """Whole numbers, with -1 for none."""
        codes, distinct = pd.factorize(self.cells[column].to_numpy())
        values = np.array([_whole(cell) for cell in distinct], dtype=np.int64)[codes]
        sound = ((values >= low) & (values <= high)) | (optional & (values == -1))
        span = f" from {low} to {high}" if high < 10**15 else ", written in full"
        self.refuse(~sound, column, f"is not a whole number{span}")
        return values

    def refuse(self, faulty: np.ndarray, column: str, problem: str) -> None:
        if faulty.any():
            cells = self.cells[column][faulty]
            raise InputError(
                f"{self.name}, line {cells.index[0]}: {column} {cells.iloc[0][:40]!r} {problem}. "
                "Correct it, or download the file again."
            )


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in content[:2]:
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _whole(cell: str) -> int:
    """The whole number in a cell; -1 if it has none, and -2 if it holds anything else."""
    if cell.isdecimal() and len(cell) <= 15:
        return int(cell)
    if cell.strip().casefold() in _NONE:
        return -1
    # A spreadsheet's 5.14E+08 has lost the digits that tell places apart.
    count = None if "e" in cell.casefold() else text.parse_count(cell)
    return -2 if count is None or count > 10**15 else int(count)
