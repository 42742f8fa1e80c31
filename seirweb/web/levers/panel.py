"""One page's panel of levers: the ids of its components, and how it differs from another's."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import Any

from dash import dcc


class Part(StrEnum):
    LEVERS = auto()
    CHANGES = auto()  # a `LeverState`: the last changes that made a valid scenario
    PAIRS = auto()  # `PairRows`, kept while their dialog is closed
    LEVER_PROBLEM = auto()
    RESET_ALL = auto()


class Many(StrEnum):
    """Kinds of component that come in numbers, told apart by a key."""

    FIELD = auto()  # a control that can hold an impossible value; the key is its path
    CHOICE = auto()  # a control that cannot
    RESET = auto()  # the key lists the paths that it resets
    RESET_GRID = auto()
    ADD_ROW = auto()
    DROP_ROW = auto()
    UPLOAD = auto()
    TEMPLATE = auto()
    FOLD = auto()  # the key is its first lever's path
    FOLD_BODY = auto()


@dataclass(frozen=True)
class Panel:
    prefix: str  # of its ids, so that each page remembers its own changes
    follows_drag: bool = False  # whether a slider redraws the page before it is let go
    extras: Mapping[str, list[Any]] = field(default_factory=dict)  # by `LeverGroup.extra`

    def id(self, part: Part) -> str:
        return self.prefix + part

    def keyed(self, kind: Many, key: Any) -> dict[str, Any]:
        return {"kind": self.prefix + kind, "key": key}

    def stores(self) -> list[Any]:
        changes = dcc.Store(id=self.id(Part.CHANGES), storage_type="session")
        return [changes, dcc.Store(id=self.id(Part.PAIRS))]
