"""Controls for how a file is read. They are native, and assets/data.js records their answers."""

import re
from collections.abc import Mapping
from typing import Any

from dash import html

from seirweb.measures import MEASURES, OPTIONAL_MEASURES
from seirweb.sources.uploads import columns, kinds, plan, population_plan
from seirweb.sources.uploads.answers import CHOICES, Say, some
from seirweb.sources.uploads.counts import Counts
from seirweb.sources.uploads.filters import BLANK, MOST_CHOICES
from seirweb.sources.uploads.table import Table
from seirweb.web.blocks import aria, hint
from seirweb.web.data.questions import recorded
from seirweb.web.data.reading import Reading

_USES = {"deaths": plan.USES, "population": population_plan.USES}
_TITLES = {
    "dates": "Order of dates",
    "weeks": "Weeks are",
    "measure": "Unnamed numbers are",
    "unit": "The numbers are",
    "absent": "An absent row is",
    "probable": "Probable counts",
    "rows": "Rows that are alike",
    "breakdown": "Groups are by",
}
_MOST_LABELS = 60
_USUALLY_FITTED = {"": "Fitted with the deaths", "no": "Shown only"}
_USUALLY_SHOWN = {"": "Shown only", "yes": "Fitted with the deaths"}
_MOST_COLUMNS = 160
_HIDDEN = {"": "1 to 9", "1-4": "1 to 4", "0-4": "0 to 4", "0-9": "0 to 9", "1-10": "1 to 10"}


def choice(key: str, options: Mapping[str, str], value: str, label: str) -> Any:
    items = [
        html.Option(text, value=name, selected=name == value) for name, text in options.items()
    ]
    attributes = aria(label=label)
    attributes["data-say"] = key
    return html.Select(items, **attributes)


def labelled(key: str, options: Mapping[str, str], value: str, label: str, note: str = "") -> Any:
    return html.Label([html.Span(label), choice(key, options, value, label), html.Small(note)])


def file_card(reading: Reading, slot: str) -> Any:
    table = reading.tables[slot]
    settings = _file_settings(reading, slot)
    if slot == "deaths" and reading.counts:
        settings |= _count_settings(reading, reading.counts)
    shown = [labelled(f"{slot}.{key}", *rest) for key, rest in settings.items()]
    return html.Div(
        [
            html.H3(f"How {table.name} is read"),
            hint(f"{len(table.rows):,} rows. Change anything that is wrong."),
            html.Div(shown, className="choices settings") if shown else None,
            *_columns(reading, slot),
        ],
        className="card",
    )


Settings = dict[str, tuple[Mapping[str, str], str, str]]  # options, value and label, by key


def _file_settings(reading: Reading, slot: str) -> Settings:
    table, said = reading.tables[slot], reading.answers[slot]
    settings: Settings = {}
    if len(table.sheets) > 1:
        settings["sheet"] = {title: title for title in table.sheets}, table.sheet, "Sheet"
    if said.region:
        found = _plan(reading, slot)
        at = [c.position for c in columns.with_use(found.columns, "region")] if found else []
        names = sorted(set(found.whole.cells(at[0])) - {""}) if found and at else []
        regions = {name: name for name in (said.region, *names[:MOST_CHOICES])}
        settings["region"] = {"": "Not chosen"} | regions, said.region, "Region"
    offered = {"rows"} if slot == "deaths" and not _plan(reading, slot) else set()
    if slot == "deaths" and any(
        re.match(r"\d\d?[-/.]\d\d?[-/.]", c) for c in (*table.header, *table.rows[0])
    ):
        offered.add("dates")
    if isinstance(read := reading.likeliest.get(slot), Counts) and read.noted("weeks_numbered"):
        offered.add("weeks")
    for topic, title in _TITLES.items():
        if (answer := getattr(said, topic)) or topic in offered:
            settings[topic] = {"": "As the file shows"} | CHOICES[topic], answer, title
    for measure, kind in said.counts.items():
        if measure in MEASURES:
            title = MEASURES[measure].label
            settings[f"counts.{measure}"] = kinds.kinds_for(measure), kind, f"{title} are"
    return settings


def _count_settings(reading: Reading, counts: Counts) -> Settings:
    said = reading.work.under("deaths")
    settings: Settings = {}
    for measure, series in counts.measures.items():
        key, title = series.read_as, MEASURES[measure].label
        settings[f"counts.{key}"] = kinds.kinds_for(key), series.kind, f"{title} are"
        if measure in OPTIONAL_MEASURES and measure != counts.outcome:
            options = _USUALLY_FITTED if measure == "cases" else _USUALLY_SHOWN
            settings[f"also.{measure}"] = options, said.get(f"also.{measure}", ""), title
    if counts.noted("cells_hidden"):
        settings["suppressed"] = (
            _HIDDEN,
            reading.answers["deaths"].suppressed,
            "A hidden count (*) is",
        )
    return settings


def _plan(reading: Reading, slot: str) -> plan.Plan | None:
    return reading.likeliest[slot].plan if slot in reading.likeliest else None


def _column_menu(reading: Reading, slot: str, table: Table, column: columns.Column) -> Any:
    """A column's uses, and for a column of a few labels, keeping the rows of just one."""
    name, found = columns.name_of(table, column.position), _plan(reading, slot)
    values = list(dict.fromkeys(table.cells(column.position)))
    kept = reading.answers[slot].where.get(name, "")
    if found and column.use == "where":
        kept = found.table.rows[0][column.position] or BLANK
    uses = ({} if found else {"": "As the file shows"}) | _USES[slot]
    items = [
        html.Option(
            words,
            value=use,
            selected=use == column.use and not kept,
            **recorded(slot, [Say("columns", use, name), Say("where", "", name)]),
        )
        for use, words in uses.items()
    ]
    is_few = 1 < len(values) <= _MOST_LABELS and column.use not in (*plan.COUNTS, "date", "people")
    for label in [cell or BLANK for cell in values] if is_few else [str(kept)] if kept else []:
        says = recorded(slot, [Say("columns", "", name), Say("where", label, name)])
        items.append(html.Option(f"Only {label[:60]}", value=label, selected=label == kept, **says))
    label = column.heading[:80] or f"Column {column.position + 1}"
    marks: dict[str, Any] = aria(label=label) | {"data-say": f"{slot}.columns.{name}"}
    sample = "; ".join(cell[:24] for cell in list(filter(None, values))[:3]) or "empty"
    menu = html.Select(items, key=f"{name} {column.use} {kept}", **marks)
    return html.Label([html.Span(label), menu, html.Small(sample)])


def _columns(reading: Reading, slot: str) -> list[Any]:
    table, said = reading.tables[slot], reading.answers[slot].columns
    found = [
        columns.Column(at, heading, said.get(columns.name_of(table, at), ""))
        for at, heading in enumerate(table.header)
    ]
    if read := _plan(reading, slot):
        # A line list's count of rows is no column of the file.
        table, found = read.whole, read.columns[: len(read.whole.header) - read.is_line_list]
    across = [column for column in found if column.is_a_date]
    listed = [column for column in found if not column.is_a_date]
    listed.sort(key=lambda column: len(listed) > 20 and column.use == "ignore")
    fields = [_column_menu(reading, slot, table, column) for column in listed[:_MOST_COLUMNS]]
    notes = []
    if across:
        notes.append(f"Report dates run across the file: {some([c.heading for c in across])}.")
    if len(listed) > _MOST_COLUMNS:
        notes.append(f"The first {_MOST_COLUMNS} of {len(listed):,} columns are shown.")
    grid = html.Div(
        fields, className="choices columns", role="group", **aria(label=f"Columns of {table.name}")
    )
    return [html.H4("Columns"), grid, hint(" ".join(notes))]
