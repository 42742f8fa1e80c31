"""The ids of a study page's components."""

from enum import StrEnum, auto
from typing import Any


class Id(StrEnum):
    @staticmethod
    def _generate_next_value_(name: str, *_: Any) -> str:
        return f"study_{name.lower()}"

    OPENED = auto()  # a `LeverState`: what the address names, with the changes that it carries
    DRAWN = auto()  # a `DrawnState`
    PICKER = auto()
    RUN = auto()
    PENDING = auto()  # says that the levers need a job before the figures can follow
    BADGES = auto()
    FINDING = auto()
    CAVEATS = auto()
    SENT = auto()  # `patching.Marks`
    TAB = auto()
    CHARTS = auto()
    DOWNLOAD = auto()
    DOWNLOAD_OFFER = auto()
    DOWNLOAD_TEXT = auto()
    DOWNLOADED = auto()
