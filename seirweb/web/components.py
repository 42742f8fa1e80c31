"""The components that assets/components.js draws."""

from typing import Any

from dash.development.base_component import Component


class _Own(Component):
    _namespace = "seirweb"

    def __init__(self, names: list[str], **props: Any) -> None:
        self._type = type(self).__name__
        self._prop_names = self.available_properties = ["id", *names]
        self._valid_wildcard_attributes = self.available_wildcard_properties = []
        super().__init__(**props)


class Plot(_Own):
    """A Plotly `figure`, drawn first if it is in view and not at all while it is folded away.

    It starts afresh when its `name` changes, as Plotly would keep the last figure's margins.
    One with an id keeps `seen` up to date, so that its figure need be made only while in view.
    """

    def __init__(self, **props: Any) -> None:
        super().__init__(["figure", "name", "seen"], **props)


class Grid(_Own):
    """`rows` of cells as a table that scrolls sideways, named `label`."""

    def __init__(self, **props: Any) -> None:
        super().__init__(["rows", "label"], **props)
