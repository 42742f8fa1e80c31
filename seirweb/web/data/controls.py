"""Controls for how a file is read. They are native, and assets/data.js records their answers."""

import re
from collections.abc import Mapping
from typing import Any

from dash import html

from seirweb.errors import InputError
from seirweb.measures import MEASURES, OPTIONAL_MEASURES
from seirweb.sources.uploads import cells, columns, count_columns, dates, kinds, places, population
from seirweb.sources.uploads.answers import Question, some
from seirweb.sources.uploads.counts import Counts
from seirweb.web.blocks import aria, hint
from seirweb.web.data.reading import Reading

_USES = {"deaths": count_columns.USES, "population": population.USES}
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


def problem(slot: str, error: InputError) -> Any:
    """An error as the page shows it. A question offers its choices in place of a command's flag."""
    if not isinstance(error, Question):
        return html.P(str(error), className="problem")
    asked = []
    if error.choices:
        options = {"": "Choose…"} | error.choices
        asked = [choice(f"{slot}.{error.key}", options, "", "Your answer")]
    return html.Div([html.P(error.prompt), *asked], className="question")


def file_card(reading: Reading, slot: str) -> Any:
    table = reading.tables[slot]
    settings = _file_settings(reading, slot)
    if slot == "deaths" and reading.counts:
        settings |= _count_settings(reading, reading.counts)
    if isinstance(asked := reading.problems.get(slot), Question):
        settings.pop(asked.key, None)
    shown = [labelled(f"{slot}.{key}", *rest) for key, rest in settings.items()]
    return html.Div(
        [
            html.H3(f"How {table.name} is read"),
            hint(f"{len(table.rows):,} rows from line {table.lines[0]}. Change what is wrong."),
            html.Div(shown, className="choices settings") if shown else None,
            *_columns(reading, slot),
        ],
        className="card",
    )


Settings = dict[str, tuple[Mapping[str, str], str, str]]  # options, value and label, by key


def _file_settings(reading: Reading, slot: str) -> Settings:
    table, said = reading.tables[slot], reading.work.under(slot)
    settings: Settings = {}
    if len(table.sheets) > 1:
        settings["sheet"] = {title: title for title in table.sheets}, table.sheet, "Sheet"
    if "region" in said:
        at = [column.position for column in reading.columns.get(slot, ()) if column.use == "region"]
        settings["region"] = places.choices(table, at, said["region"]), said["region"], "Region"
    some_cells = (*table.header, *table.rows[0])
    if slot == "deaths" and (
        "dates" in said or any(re.match(r"\d\d?[-/.]\d\d?[-/.]", c) for c in some_cells)
    ):
        orders = {"": "As the dates show"} | dates.ORDERS
        settings["dates"] = orders, said.get("dates", ""), "Order of dates"
    for measure, kind in reading.work.under(f"{slot}.counts").items():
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
        if measure in OPTIONAL_MEASURES:
            options = _USUALLY_FITTED if measure == "cases" else _USUALLY_SHOWN
            settings[f"also.{measure}"] = options, said.get(f"also.{measure}", ""), title
    if any(note.startswith(cells.TAKEN_TO_BE) for note in counts.notes):
        settings["suppressed"] = _HIDDEN, said.get("suppressed", ""), "A hidden count (*) is"
    return settings


def _columns(reading: Reading, slot: str) -> list[Any]:
    table, found = reading.tables[slot], reading.columns.get(slot, [])
    across = [column for column in found if column.is_a_date]
    listed = [column for column in found if not column.is_a_date]
    fields = []
    for column in listed[:_MOST_COLUMNS]:
        number = f"#{column.position + 1}"
        sample = list(dict.fromkeys(columns.sample_of(table, column.position)))[:3]
        note = ", ".join(cell[:24] for cell in sample) or "empty"
        label = column.heading[:80] or f"Column {number}"
        fields.append(labelled(f"{slot}.columns.{number}", _USES[slot], column.use, label, note))
    notes = []
    if across:
        notes.append(f"Report dates run across the file: {some([c.heading for c in across])}.")
    if len(listed) > _MOST_COLUMNS:
        notes.append(f"The first {_MOST_COLUMNS} of {len(listed):,} columns are shown.")
    grid = html.Div(
        fields, className="choices columns", role="group", **aria(label=f"Columns of {table.name}")
    )
    return [html.H4("Columns"), grid, hint(" ".join(notes))]
