"""The Data page's frame and callbacks. assets/data.js holds the files and answers."""

from enum import StrEnum, auto
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, ctx, dcc, html

from seirweb.errors import InputError
from seirweb.runs import settings
from seirweb.sources import text
from seirweb.sources.uploads import saved
from seirweb.sources.uploads.plan import MAX_GROUPS
from seirweb.studies.multipop.scenario import disease_files
from seirweb.studies.multipop.uploads import sample_files
from seirweb.studies.validation import validate
from seirweb.web import addresses, frame, job_bar, shell
from seirweb.web.blocks import aria, hint
from seirweb.web.data import controls, preview, questions
from seirweb.web.data.reading import DETAILS, read
from seirweb.web.data.work import Work


class Id(StrEnum):
    DATA_SETUP = auto()  # constants for assets/data.js
    DATA_WORK = auto()
    DATA_REFUSAL = auto()
    DATA_UNDO = auto()
    DATA_PROBLEMS = auto()
    DATA_PREVIEW = auto()
    DATA_VERDICT = auto()
    DATA_FIT = auto()
    DATA_SAVE = auto()


class _Slot(NamedTuple):
    title: str
    hint: str
    templates: dict[str, str]  # labels by file name


_SLOTS = {
    "deaths": _Slot(
        "Deaths or admissions by group",
        "As your health department or CDC's RESP-NET publishes them.",
        {"deaths-long.csv": "long", "deaths-wide.csv": "wide"},
    ),
    "population": _Slot(
        "Population",
        "Each group's people, best by age. For the races of a US state, just name it below.",
        {"population.csv": "totals", "population-by-age.csv": "by age"},
    ),
    "deaths_by_age": _Slot(
        "Deaths or admissions by age",
        "The number so far in each age band, by group or for everyone. A fit uses their shares.",
        {"deaths-by-age-long.csv": "long", "deaths-by-age-wide.csv": "wide"},
    ),
    "rt": _Slot(
        "Prior for Rₜ",
        "Your own estimate of the reproduction number over time, to start the fit from.",
        {"rt-prior.csv": "by date"},
    ),
    "contacts": _Slot(
        "Contact matrix",
        "Who meets whom, between age bands or between your groups.",
        {"contacts-by-age.csv": "by age", "contacts-by-group.csv": "by group"},
    ),
    "disease": _Slot(
        "Your own disease",
        "Its time scales, severity by age, immunity and any vaccine, as a JSON file.",
        {"influenza.json": "influenza", "rsv.json": "RSV"},
    ),
    "reading": _Slot(
        "Saved answers", "How an earlier export was read, to read this one alike.", {}
    ),
}
_EXAMPLES = {"synthetic-deaths.csv": "deaths", "synthetic-population.csv": "population"}
_DISEASES = {
    "": "As the file shows",
    "covid-2020": "COVID-19 in 2020",
    "influenza": "Seasonal influenza",
    "rsv": "RSV (assumed values)",
    "covid-later": "Later COVID-19 (assumed values)",
}
_MEMBERS = {"": "Usual (up to 1,000)", "300": "Quick (300)", "3000": "Thorough (3,000)"}


def layout(query: addresses.Query) -> Any:
    save = html.Button("Save my answers", id=Id.DATA_SAVE, className="reset")
    heading = html.Div([html.H3("2. Check how they are read"), save], className="heading")
    check = [heading, html.Div(id=Id.DATA_PREVIEW, className="stack")]
    return frame.sheet(
        "Your data",
        "Fit your own region, with any groups. Your files stay in this tab: the server reads them, "
        "and keeps only the counts of a fit that you start.",
        dcc.Store(id=Id.DATA_SETUP, data=_setup()),
        dcc.Store(id=Id.DATA_WORK),
        html.Div(
            [
                _files(),
                html.Div(id=Id.DATA_PROBLEMS, className="stack", role="alert"),
                html.Section(check, className="part"),
                _fit(),
            ],
            className="own stack",
        ),
    )


def register(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("data", "open"),
        Output(Id.DATA_UNDO, "hidden"),
        Input(Id.DATA_SETUP, "data"),
    )
    app.clientside_callback(
        ClientsideFunction("data", "add"),
        Input({"data-upload": ALL}, "contents"),
        State({"data-upload": ALL}, "filename"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("data", "refocus"), Input(Id.DATA_PREVIEW, "children")
    )
    app.callback(
        Output(Id.DATA_PROBLEMS, "children"),
        Output(Id.DATA_PREVIEW, "children"),
        Output(Id.DATA_VERDICT, "children"),
        Output(Id.DATA_FIT, "disabled"),
        Input(Id.DATA_WORK, "data"),
        prevent_initial_call=True,
    )(_preview)
    app.callback(
        Input(Id.DATA_FIT, "n_clicks"), State(Id.DATA_WORK, "data"), prevent_initial_call=True
    )(_start)
    app.callback(Input({"data-template": ALL}, "n_clicks"), prevent_initial_call=True)(_download)
    app.callback(
        Input(Id.DATA_SAVE, "n_clicks"), State(Id.DATA_WORK, "data"), prevent_initial_call=True
    )(_save)


def _preview(work: Any) -> tuple[Any, ...]:
    reading = read(validate(Work, work or {}))
    content = preview.content(reading) or hint("A preview appears here once you add a file.")
    return questions.faults(reading), content, preview.verdict(reading), reading.scenario is None


def _start(clicks: int | None, work: Any) -> None:
    if not clicks:
        return
    reading = read(validate(Work, work or {}))
    if reading.scenario is None:
        raise InputError(preview.verdict(reading))
    job_bar.start(reading.scenario)


def _save(clicks: int | None, work: Any) -> None:
    if clicks:
        shell.send(saved.as_json(read(validate(Work, work or {})).answers), "reading.json")


def _download(_: Any) -> None:
    if not (ctx.triggered_id and ctx.triggered[0]["value"]):
        return
    if (key := ctx.triggered_id["data-template"]) in disease_files.NAMES:
        shell.send(disease_files.text_of(key).encode(), f"{key}.json")
    name = f"{key}.csv"
    files = sample_files.templates()
    if name in _EXAMPLES:
        files[name] = sample_files.example_files()[_EXAMPLES[name]]
    if name in files:
        shell.send(files[name].encode(), name)


def _setup() -> dict[str, Any]:
    said = {
        "details.name": sample_files.NAME,
        "details.lockdown": str(sample_files.LOCKDOWN),
        "details.reopening": str(sample_files.REOPENING),
    }
    files = {slot: {"name": name, "example": True} for name, slot in _EXAMPLES.items()}
    return {
        "example": {"files": files, "said": said},
        "slots": list(_SLOTS),
        "details": list(DETAILS),
        "fileBytes": text.MAX_BYTES,
        "requestBytes": settings.current().max_body_mb * 10**6,
    }


def _button(label: str, action: str, **more: Any) -> Any:
    more["data-do"] = action
    return html.Button(label, className="reset", **more)


def _links(title: str, files: dict[str, str]) -> Any:
    links = [
        html.Button(
            label,
            id={"data-template": name.rpartition(".")[0]},
            className="reset",
            **aria(label=f"{label}: download {name}"),
        )
        for name, label in files.items()
    ]
    return html.Div([html.Span(title), *links], className="links")


def _files() -> Any:
    actions = [
        dmc.Button("Try a synthetic example", size="xs", **{"data-do": "example"}),
        _links("or download its", _EXAMPLES),
        _button("Undo", "undo", id=Id.DATA_UNDO, hidden=True),
        _button("Start again", "clear"),
    ]
    slots = [_slot(key, slot) for key, slot in _SLOTS.items()]
    limits = (
        f"CSV or a workbook, zipped or not, up to {text.MAX_BYTES // 10**6} MB and {MAX_GROUPS} "
        "groups. A blank or a hidden count never becomes zero."
    )
    return html.Section(
        [
            html.Div(
                [html.H3("1. Add your files"), html.Div(actions, className="actions")],
                className="heading",
            ),
            html.Div(slots[:2], className="slots"),
            html.Details([html.Summary("Optional files"), html.Div(slots[2:], className="slots")]),
            hint(limits),
            html.P(id=Id.DATA_REFUSAL, className="problem", role="alert"),
        ],
        className="part",
    )


def _slot(key: str, slot: _Slot) -> Any:
    label = f"Choose a file: {slot.title}"
    button = dmc.Button("Choose a file", variant="default", size="xs", **aria(label=label))
    upload = dcc.Upload(
        [button, html.Span("or drop it here")],
        id={"data-upload": key},
        className="drop",
        className_active="drop over",
    )
    remove = _button("Remove", f"remove {key}", **aria(label=f"Remove: {slot.title}"))
    held = html.Div([html.B(id=f"data_name_{key}"), remove], className="held")
    links = _links("Template", slot.templates) if slot.templates else None
    body = [html.H4(slot.title), hint(slot.hint), upload, held, links]
    return html.Div(body, className=f"card slot slot-{key}")


def _fit() -> Any:
    fields = [
        dmc.TextInput(
            id=f"data_{key}",
            label=label,
            placeholder="Your region" if key == "name" else "YYYY-MM-DD",
            size="xs",
            **{"data-say": f"details.{key}"} | aria(label=label),
        )
        for key, label in DETAILS.items()
    ]
    fields.append(controls.labelled("details.disease", _DISEASES, "", "Disease"))
    fields.append(controls.labelled("details.members", _MEMBERS, "", "Ensemble size"))
    button = dmc.Button("Fit the model", id=Id.DATA_FIT, disabled=True)
    card = [
        html.Div(fields, className="choices"),
        hint("All optional. A what-if can move the lockdown only if you give its date."),
        html.Div([button, html.P(id=Id.DATA_VERDICT, role="status")], className="go"),
    ]
    return html.Section([html.H3("3. Fit"), html.Div(card, className="card")], className="part")
