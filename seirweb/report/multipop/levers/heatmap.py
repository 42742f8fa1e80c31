"""The age contact matrices R^A as heat maps."""

from itertools import product

import numpy as np

from seirweb.models.multipop.ages import AGE_BANDS
from seirweb.report import style
from seirweb.report.blocks import Figure, Json
from seirweb.studies.multipop.scenario.contacts import Contacts


def figure(contacts: Contacts) -> Figure:
    note = "These are the scenario's assumptions, not estimates."
    title, source = "Contacts between age bands", "Darker cells have more contact."
    return Figure("contacts", title, note, contact_heatmaps(contacts), [], source)


def contact_heatmaps(contacts: Contacts) -> Json:
    """DAP beside NDAP, in lockdown above reopened, on one colour scale."""
    matrices = {"DAP": contacts.matrices(dap=True), "NDAP": contacts.matrices(dap=False)}
    layout: Json = {
        "font": style.FONT | {"size": 10},
        "height": 380,
        "margin": {"l": 44, "r": 4, "t": 20, "b": 70},
        "grid": {"rows": 2, "columns": 2, "pattern": "coupled", "xgap": 0.05, "ygap": 0.16},
        "annotations": [],
        "coloraxis": {
            "colorscale": [[0, "#f7fbff"], [0.15, "#9ecae1"], [0.4, "#3182bd"], [1, "#08306b"]],
            "cmin": 0,
            # Tied to the base matrix, so that scaling everything down shows as paler.
            "cmax": 0.65 * float(np.max(contacts.base)),
            "colorbar": {
                "orientation": "h",
                "y": -0.1,
                "yanchor": "top",
                "thickness": 8,
                "outlinewidth": 0,
                "title": {"text": "Relative contact rate between age bands", "side": "bottom"},
            },
        },
    }
    traces = []
    rows = (("y", 1, "lockdown"), ("y2", 2, "reopened"))
    for (y_axis, period, when), (x_axis, kind) in product(rows, (("x", "DAP"), ("x2", "NDAP"))):
        traces.append(
            {
                "type": "heatmap",
                "z": matrices[kind][period].round(3).tolist(),
                "x": AGE_BANDS,
                "y": AGE_BANDS,
                "xaxis": x_axis,
                "yaxis": y_axis,
                "coloraxis": "coloraxis",
                "hovertemplate": "Ages %{y} with %{x}: %{z}<extra></extra>",
            }
        )
        place = {"xref": f"{x_axis} domain", "x": 0.5, "yref": f"{y_axis} domain", "y": 1}
        layout["annotations"].append(
            place
            | {
                "text": f"{'More' if kind == 'DAP' else 'Less'} exposed, {when}",
                "yanchor": "bottom",
                "showarrow": False,
            }
        )
    for axis in ("xaxis", "xaxis2", "yaxis", "yaxis2"):
        ticks = {"tickvals": AGE_BANDS[::3], "tickangle": 0, "ticks": ""}
        layout[axis] = {"type": "category", "fixedrange": True} | ticks
    return {"data": traces, "layout": layout}
