"""The ids of the page's components."""

from enum import StrEnum, auto
from typing import Any


class Id(StrEnum):
    PICKER = auto()
    LINK_PROBLEM = auto()
    OPENED = auto()  # what the address names, with the changes that it carries
    SOURCE = auto()  # that, with the user's own deaths if there are any

    PRESET_HINT = auto()
    LEVERS = auto()
    CHANGES = auto()  # the last lever values that made a valid scenario
    LEVER_PROBLEM = auto()
    RESET_ALL = auto()
    HEATMAP = auto()
    PAIRS = auto()  # the R^C grid's rows, kept while its dialog is closed
    PAIRS_GRID = auto()
    PAIRS_BODY = auto()
    PAIRS_DIALOG = auto()
    PAIRS_OPEN = auto()
    PAIRS_RESET = auto()
    PAIRS_PROBLEM = auto()

    BADGES = auto()
    FINDING = auto()
    CAVEATS = auto()
    DRAWN = auto()  # what the figures show now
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
    DOWNLOAD_PROGRESS = auto()
    UPLOAD = auto()
    UPLOADED = auto()
    FORGET_UPLOAD = auto()


class Many(StrEnum):
    """Kinds of component that come in numbers, told apart by a key."""

    FIELD = auto()  # a lever that can hold an impossible value; the key is its scenario path
    CHOICE = auto()  # a lever that cannot
    RESET = auto()  # the key lists the paths that it resets
    PRESET = auto()

    def id(self, key: Any) -> dict[str, Any]:
        return {"kind": self.value, "key": key}
