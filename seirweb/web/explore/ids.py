"""The ids of the page's components."""

from enum import StrEnum, auto
from typing import Any


class Id(StrEnum):
    PICKER = auto()
    LINK_PROBLEM = auto()
    OPENED = auto()  # a `LeverState`: what the address names, with the changes that it carries
    SOURCE = auto()  # its `Source`, with the user's own deaths if there are any

    PRESET_HINT = auto()
    HEATMAP = auto()
    PAIRS_GRID = auto()
    PAIRS_BODY = auto()
    PAIRS_DIALOG = auto()
    PAIRS_OPEN = auto()
    PAIRS_RESET = auto()
    PAIRS_PROBLEM = auto()

    BADGES = auto()
    FINDING = auto()
    CAVEATS = auto()
    DRAWN = auto()  # a `DrawnState`
    SENT = auto()  # its `patching.Marks`
    TAB = auto()
    CONTROLS = auto()
    REFERENCE = auto()
    GROUPS = auto()
    UNITS = auto()
    LOG = auto()
    PANELS = auto()
    NARROW = auto()
    CHARTS = auto()

    CALIBRATE = auto()

    DATA_BAR = auto()
    DATA_TEXT = auto()
    DATA_MESSAGE = auto()
    DOWNLOAD = auto()
    DOWNLOADED = auto()
    UPLOAD = auto()
    UPLOADED = auto()  # `UploadedDeaths`
    FORGET_UPLOAD = auto()


def preset_id(key: Any) -> dict[str, Any]:
    return {"kind": "preset", "key": key}
