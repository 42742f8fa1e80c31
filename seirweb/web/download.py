"""A page's button that downloads public data, and the bar that follows the download."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, no_update, set_props
from dash.exceptions import PreventUpdate

from seirweb.runs import fetching
from seirweb.web.blocks import aria
from seirweb.web.wording import on_a_page

_POLL_MILLISECONDS = 400


@dataclass(frozen=True)
class Download:
    """The ids of a page's own components."""

    button: str
    message: str  # where a failure is said
    done: str  # a store that gets the time once the files are there

    def progress(self) -> list[Any]:
        return [
            dmc.Progress(id=self._bar, value=0, display="none", **aria(label="Download progress")),
            dcc.Interval(id=self._clock, interval=_POLL_MILLISECONDS, disabled=True),
        ]

    def register(self, app: Dash, source: str, wanted: Callable[[Any], Sequence[str]]) -> None:
        """`wanted` gives the files from the content of the store `source`."""

        def follow(clicks: int | None, _tick: Any, stored: Any) -> tuple[Any, ...]:
            if not clicks:
                raise PreventUpdate
            if ctx.triggered_id == self.button:
                fetching.request(wanted(stored))
            status = fetching.status(wanted(stored))
            set_props(self.button, {"loading": status.active})
            set_props(self.message, {"children": on_a_page(status.error)})
            done = no_update if status.active or status.error else time.time()
            return done, not status.active, status.percent, "block" if status.active else "none"

        app.callback(
            Output(self.done, "data"),
            Output(self._clock, "disabled"),
            Output(self._bar, "value"),
            Output(self._bar, "display"),
            Input(self.button, "n_clicks"),
            Input(self._clock, "n_intervals"),
            State(source, "data"),
            # Dash drops an answer that the next tick overtakes, so the clock waits for it.
            running=[(Output(self._clock, "max_intervals"), 0, -1)],
            prevent_initial_call=True,
        )(follow)

    @property
    def _bar(self) -> str:
        return f"{self.button}_progress"

    @property
    def _clock(self) -> str:
        return f"{self.button}_clock"
