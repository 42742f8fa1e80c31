"""One page's panel of levers: the ids of its components, and how it differs from another's."""

from collections.abc import Mapping
from enum import StrEnum, auto
from typing import Any

from dash import dcc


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


class Panel:
    """`prefix` starts each id, so that each page remembers its own changes."""

    def __init__(
        self, prefix: str, *, follows_drag: bool = False, extras: Mapping[str, Any] | None = None
    ) -> None:
        self.prefix = prefix
        self.follows_drag = follows_drag  # whether a slider redraws the page before it is let go
        self.extras = extras or {}  # lists of components, by `LeverGroup.extra`
        self.levers = f"{prefix}levers"
        self.changes = f"{prefix}changes"  # a `LeverState`: the last that made a valid scenario
        self.pairs = f"{prefix}pairs"  # `PairRows`, kept while their dialog is closed
        self.problem = f"{prefix}lever_problem"
        self.reset_all = f"{prefix}reset_all"

    def keyed(self, kind: Many, key: Any) -> dict[str, Any]:
        return {"kind": self.prefix + kind, "key": key}

    def stores(self) -> list[Any]:
        return [dcc.Store(id=self.changes, storage_type="session"), dcc.Store(id=self.pairs)]
