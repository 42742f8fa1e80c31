"""A result as a file to download."""

import io
import re
import zipfile
from typing import Any

from seirweb.errors import InputError
from seirweb.report import workbook
from seirweb.runs import folder

_WORKBOOK, _EVERYTHING = "series.xlsx", "run.zip"
_FORMATS = {
    folder.SERIES: "Series (CSV)",
    _WORKBOOK: "Series and tables (XLSX)",
    folder.SCENARIO: "Scenario (JSON)",
    _EVERYTHING: "All the run's files (ZIP)",
}
_OWN_FORMATS = {"projection": {"hub.csv": "Hub samples (CSV)"}}


def offered(study: str) -> dict[str, str]:
    return _OWN_FORMATS.get(study, {}) | _FORMATS


def exported(
    result: Any, name: str, kind: str, reference: str = "", saved: dict[str, bytes] | None = None
) -> tuple[bytes, str]:
    """The file's content and its name. `saved` are the run's files, if it has some already."""
    if kind not in offered(result.scenario.study):
        raise InputError("This run has no such file. Reload the page.")
    if kind == _WORKBOOK:
        content = workbook.workbook(result, name, reference)
    elif kind == _EVERYTHING:
        content = _zipped(saved or folder.files_of(result))
    else:
        content = (saved or folder.files_of(result))[kind]
    return content, file_name(name, kind)


def file_name(name: str, ending: str) -> str:
    """Only letters and digits of a user's name reach a file's."""
    words = re.findall(r"[A-Za-z0-9]+", name)
    return "-".join([*words[:8], ending]).lower()


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
