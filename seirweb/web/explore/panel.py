"""Explore's panel of levers, and the fit that it has open."""

from collections.abc import Sequence
from typing import cast

import dash_mantine_components as dmc

from seirweb.report.multipop.levers import panel
from seirweb.studies.multipop.opened import OpenedFit
from seirweb.web.blocks import hint
from seirweb.web.components import Plot
from seirweb.web.explore.ids import Id
from seirweb.web.levers.panel import Panel
from seirweb.web.page_source import Source, opened

PANEL = Panel(
    prefix="",
    follows_drag=True,
    extras={
        panel.HEATMAP: [Plot(id=Id.HEATMAP)],
        panel.PAIRS: [
            dmc.Button("Set pair by pair", id=Id.PAIRS_OPEN, variant="default", size="xs"),
            hint("A pair set there overrides its period's level."),
        ],
    },
)


def opened_fit(source: Sequence[str]) -> OpenedFit:
    return cast(OpenedFit, opened(Source(*source)))
