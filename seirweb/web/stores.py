"""What the pages keep in the browser's stores. A `Source` comes back from one as a list."""

from collections.abc import Sequence
from typing import Any, NotRequired, TypedDict

from seirweb.studies.edits import Changes


class LeverState(TypedDict):
    source: Sequence[str]
    changes: Changes


class DrawnState(LeverState):
    """What a page's figures show."""

    display: dict[str, Any]  # the tab and the switches
    redraw_on: list[Any]  # whatever else calls for a redraw when it changes


class UploadedDeaths(TypedDict):
    region: str
    observations: str  # as JSON


class RunningJob(TypedDict):
    id: str
    page: str  # the address of the page that started it


class EndedJob(TypedDict):
    """A job whose result has not been opened."""

    message: str
    id: NotRequired[str]
    retry: NotRequired[bool]
    address: NotRequired[str]
