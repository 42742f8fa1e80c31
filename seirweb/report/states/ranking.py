"""Every state in order, with its interval."""

from seirweb.report import plots, style
from seirweb.report.blocks import Figure, Json, Rows
from seirweb.report.glossary import abbreviations
from seirweb.report.multipop.gaps.plots import ratio_axis, rows_figure, small
from seirweb.report.multipop.words import residents
from seirweb.report.numbers import estimate_cell, interval, plain_cells, times
from seirweb.report.states.choice import GROUPS, Choice, Entry
from seirweb.sources import tracker
from seirweb.studies.multipop.gaps import by_state
from seirweb.studies.multipop.regions import states
from seirweb.studies.statistics import Interval, stacked


def ranking(choice: Choice) -> Figure:
    scale, entries = choice.scale, choice.entries
    marks = [
        _mark(choice, entry, entry.found, row) if entry.found else {}
        for row, entry in enumerate(entries)
    ]
    labels = [
        entry.name + ("" if choice.group or not entry.found else f" {small(entry.group)}")
        for entry in entries
    ]
    rule = scale.edges[0] if scale.claim else None
    plot = rows_figure(
        list(filter(None, marks)), labels, _axis(choice), row_height=17, rule=rule, synthetic=False
    )
    plot["layout"]["margin"] |= {"r": 48, "t": 28, "b": 8}
    plot["layout"]["annotations"] = [_note(choice, e, row) for row, e in enumerate(entries)]
    groups = [name for name in GROUPS if any(e.found and e.group == name for e in entries)]
    return Figure(
        f"states-{choice.measure}",
        _title(choice),
        f"{choice.unit}, for {choice.who}",
        plot,
        _table(choice),
        f"Lines: 90% intervals. Hollow: unstable. {abbreviations(groups)}".strip(),
        scenario=f"Stored fits, COVID-19 up to {states.END:%B %Y}. Data: {tracker.NAME}",
    )


def _title(choice: Choice) -> str:
    if len(choice.sound) < 2:
        return "Too few states to rank"
    first = choice.sound[0][0]
    return f"Highest in {first.name}" + ("" if choice.group else f", for {residents(first.group)}")


def _axis(choice: Choice) -> Json:
    """Wide enough for the sound intervals. An unstable one may run off the edge."""
    ends = [at["q50"] for entry in choice.entries if (at := entry.found)]
    ends += [end for _, at in choice.sound for end in (at["q05"], at["q95"])]
    if choice.scale.show is times:
        return ratio_axis("", ends) | {"side": "top"}
    return plots.axis(range=[1.05 * min([0, *ends]), 1.05 * max([1, *ends])], side="top")


def _mark(choice: Choice, entry: Entry, at: Interval, row: int) -> Json:
    colour, show = style.colours(GROUPS)[entry.group], choice.scale.show
    fill = colour if entry.status == "sound" else "white"
    low, middle, high = stacked([at])
    text = f"{entry.name}, {entry.group}: {show(at['q50'])}{interval(at, show)}"
    return {
        "x": [at["q50"]],
        "y": [row],
        "mode": "markers",
        "marker": {"size": 7, "color": fill, "line": {"color": colour, "width": 1.4}},
        "error_x": plots.whiskers(low, middle, high, colour),
        "hovertemplate": f"{text}<extra></extra>",
    }


def _note(choice: Choice, entry: Entry, row: int) -> Json:
    """A row's value in the right margin, or the reason that it has none."""
    colour = style.INK if entry.status == "sound" else style.MUTED
    look = {"y": row, "xref": "paper", "showarrow": False, "font": {"size": 11, "color": colour}}
    if entry.found is None:
        return look | {
            "x": 0,
            "xanchor": "left",
            "bgcolor": "white",
            "text": f"<i>{entry.status}</i>",
        }
    return look | {"x": 1, "xanchor": "left", "text": choice.scale.show(entry.found["q50"])}


def _table(choice: Choice) -> Rows:
    rows = [plain_cells("State", "Group", choice.unit, "Latinx category", "Race unknown")]
    for entry in choice.entries:
        gaps = by_state.load().get(entry.code)
        doubt = "" if entry.status == "sound" else entry.status
        value = estimate_cell(entry.found, choice.scale.show) if entry.found else ("–", "")
        facts = ("–", "–")
        if gaps:
            facts = ("yes" if "Latinx" in gaps.statuses else "no", f"{gaps.unknown_share:.0%}")
        rows.append([(entry.name, doubt), (entry.group, ""), value, *plain_cells(*facts)])
    return rows
