"""The ids of the page's components."""

from enum import StrEnum, auto
from typing import Any


class Id(StrEnum):
    URL = auto()
    PICKER = auto()
    LINK_PROBLEM = auto()
    SOURCE = auto()  # the region or run on show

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
    GROUPS = auto()
    UNITS = auto()
    LOG = auto()
    PANELS = auto()
    NARROW = auto()
    CHARTS = auto()
    GROUP_TABLE = auto()
    BASIS = auto()
    TABLE_DIALOG = auto()

    CALIBRATE = auto()
    CANCEL = auto()
    JOB = auto()  # the calibration that this tab is watching; survives a reload
    LAUNCH = auto()  # starts the background callback; does not survive a reload
    FINISHED = auto()
    POLL = auto()
    JOB_BAR = auto()
    JOB_TEXT = auto()
    JOB_PROGRESS = auto()
    JOB_MESSAGE = auto()
    RUNS = auto()  # this browser's finished calibrations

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
    FIGURE = auto()
    FIGURE_KEY = auto()
    TABLE_BUTTON = auto()

    def id(self, key: Any) -> dict[str, Any]:
        return {"kind": self.value, "key": key}
