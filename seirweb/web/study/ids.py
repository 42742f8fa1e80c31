"""The ids of a study page's components."""

from enum import StrEnum, auto
from typing import Any


class Id(StrEnum):
    @staticmethod
    def _generate_next_value_(name: str, *_: Any) -> str:
        return f"study_{name.lower()}"

    OPENED = auto()  # what the address names, with the changes that it carries
    CHANGES = auto()  # the last changes that made a valid scenario; survives a reload
    DRAWN = auto()
    PICKER = auto()
    RUN = auto()
    LEVERS = auto()
    RESET_ALL = auto()
    PROBLEM = auto()
    PENDING = auto()  # says that the levers need a job before the figures can follow
    BADGES = auto()
    FINDING = auto()
    CAVEATS = auto()
    TAB = auto()
    CHARTS = auto()
    DOWNLOAD = auto()
    DOWNLOAD_TEXT = auto()
    DOWNLOADED = auto()


class Many(StrEnum):
    """Kinds of component that come in numbers, told apart by a key."""

    FIELD = "study_field"  # a lever that can hold an impossible value; the key is its path
    CHOICE = "study_choice"
    RESET = "study_reset"
    ADD_ROW = "study_add_row"
    DROP_ROW = "study_drop_row"
    UPLOAD = "study_upload"
    TEMPLATE = "study_template"

    def id(self, key: Any) -> dict[str, Any]:
        return {"kind": self.value, "key": key}
