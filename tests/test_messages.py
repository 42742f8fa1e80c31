import ast
import json
import pickle
import re
from dataclasses import replace
from pathlib import Path
from string import Formatter
from typing import Annotated

import flask
import pytest
from pydantic import Field

import seirweb
from seirweb import messages
from seirweb.errors import InputError
from seirweb.messages import Message, joined
from seirweb.report.briefing.content import content_of
from seirweb.report.comparison import Comparison, Run
from seirweb.report.experiments import caveats
from seirweb.sources import downloads
from seirweb.sources.uploads.answers import Question
from seirweb.studies.catalog import scenario_from
from seirweb.studies.experiments import outcome
from seirweb.studies.experiments import study as experiments
from seirweb.studies.experiments.scenario import Experiment
from seirweb.studies.projection.settings import Ranges
from seirweb.studies.validation import Frozen, validate
from seirweb.web import wording
from seirweb.web.study import page as study_page
from seirweb.web.wording import in_per_cent, on_a_page

SOURCES = [path.read_text("utf-8") for path in Path(seirweb.__file__).parent.rglob("*.py")]
MISSING = Message("not_downloaded", {"purpose": "Ohio", "name": "crdt.csv"})


class Holder(Frozen):
    notices: tuple[Message, ...] = ()
    share: Annotated[float, Field(gt=0, le=0.99)] = 0.5


def error_of(failing, *arguments):
    with pytest.raises(InputError) as caught:
        failing(*arguments)
    return caught.value


def fields_in(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_code_that_is_made_or_looked_for_has_default_words():
    used = {
        call.args[0].value
        for source in SOURCES
        for call in ast.walk(ast.parse(source))
        if isinstance(call, ast.Call)
        and ast.unparse(call.func).rpartition(".")[2] in ("Message", "limit", "noted")
        and isinstance(call.args[0], ast.Constant)
    }
    assert {"not_downloaded", "between", "cells_hidden"} <= used <= messages.WORDS.keys()
    assert wording.WORDS.keys() == messages.WORDS.keys()


@pytest.mark.parametrize("code", messages.WORDS)
def test_a_page_names_no_flag_or_command_and_needs_no_other_fields(code):
    words = wording.WORDS[code].partition("Whoever runs this server")[0]
    assert not re.search(r"`seirweb|--[a-z]|SEIRWEB_", words)
    assert fields_in(words) <= fields_in(messages.WORDS[code]) or code == "question"


def test_every_control_that_a_page_points_to_exists():
    labels = set(re.findall("“(.+?)”", " ".join(wording.WORDS.values())))
    assert "Download public data" in labels
    assert [label for label in labels if not any(f'"{label}"' in text for text in SOURCES)] == []


def test_a_model_stores_messages_as_plain_json():
    numbers = Message("at_most", {"limit": 0.5, "unit": "", "count": 3, "flag": True, "no": None})
    held = Holder(notices=(MISSING, numbers, joined("Ohio:", MISSING)))
    stored = held.model_dump_json()
    assert json.loads(stored)["notices"][0] == {"code": "not_downloaded", "fields": MISSING.fields}
    for again in (Holder.model_validate_json(stored), validate(Holder, json.loads(stored))):
        assert (again, hash(again), again.model_dump_json()) == (held, hash(held), stored)


@pytest.mark.parametrize(
    "stored",
    [
        {"code": "of_a_later_release", "fields": {"why": "x"}},
        {"code": "not_downloaded"},
        {"code": "at_most", "fields": {"limit": "many", "unit": ""}},
        {"code": "at_most", "fields": {"limit": None, "unit": ""}},
    ],
)
def test_a_stored_message_that_cannot_be_worded_is_named(stored):
    [message] = validate(Holder, {"notices": [stored]}).notices
    assert stored["code"] in str(message) == on_a_page(message)


def test_an_error_gives_python_plain_strings_and_keeps_its_codes():
    error = pickle.loads(pickle.dumps(InputError(joined("Ohio:", MISSING), {"region": MISSING})))
    assert (str(error), error.fields) == (f"Ohio: {MISSING}", {"region": str(MISSING)})
    assert on_a_page(error.message) == f"Ohio: {on_a_page(MISSING)}"
    assert error.faults == {"region": MISSING}


def test_python_is_told_the_command_and_a_page_the_button():
    error = error_of(downloads.require, downloads.CENSUS, "Ohio")
    assert "Run `seirweb data fetch`" in str(error)
    assert "press “Download public data”" in on_a_page(error.message)


def test_a_state_that_needs_a_download_points_to_the_button():
    with flask.Flask(__name__).test_request_context():
        page = str(study_page.layout("projection", {"region": "OH"}))
    assert "Projecting Ohio needs" in page
    assert "press “Download public data”" in page
    assert "seirweb data fetch" not in page


def test_a_page_puts_a_question_without_its_flags():
    question = Question("Which day?", flags="--as-of DATE")
    assert str(question) == "Which day? Use --as-of DATE."
    assert on_a_page(question.message) == "Which day?"


@pytest.mark.parametrize(
    ("model", "content", "plain", "per_cent"),
    [
        (Holder, {"share": 1}, "Enter 0.99 or less.", "Enter 99% or less."),
        (Holder, {"share": 0}, "Enter a number above 0.", "Enter a number above 0%."),
        (Holder, {"share": "x"}, "Enter a number.", "Enter a number."),
        (
            Ranges,
            {"reporting": {"low": 2, "high": 3}},
            "Enter a number from 0.01 to 1.",
            "Enter a number from 1% to 100%.",
        ),
    ],
)
def test_the_wording_of_a_limit_is_in_per_cent_where_its_field_is(model, content, plain, per_cent):
    [fault] = error_of(validate, model, content).faults.values()
    assert (str(fault), on_a_page(in_per_cent(fault))) == (plain, per_cent)


def test_a_limit_keeps_its_code_when_the_file_is_named():
    error = error_of(scenario_from, {"study": "herd", "r0": -1}, "town.json")
    assert str(error).startswith("town.json: ")
    assert isinstance(error.faults["r0"], Message)


def test_a_failed_calibration_of_an_experiment_keeps_its_code(monkeypatch):
    def run(*_):
        raise InputError(MISSING)

    monkeypatch.setattr(experiments.multipop, "run", run)
    sweep = Experiment(name="Sweep", kind="mixing", region="CT-twin", levels=(0.123, 0.456))
    assert error_of(experiments.run, sweep).message == MISSING
    part = experiments.run(sweep.model_copy(update={"only": 0}))
    [failed] = outcome.from_bytes(outcome.to_bytes(list(part.outcomes.values())), "fits.npz")
    assert failed.facts.failure == MISSING
    assert [on_a_page(text) for text in caveats.warnings(part)] == [f"0.123: {on_a_page(MISSING)}"]
    assert part.summary["failures"] == {"0.123": str(MISSING)}


def test_a_briefing_keeps_a_stand_in_whatever_its_words():
    comparison = Comparison([Run(place, seirweb.herd(place)) for place in ("nyc", "long-island")])
    baseline, subject = comparison.reports
    comparison.reports = [
        replace(baseline, data_gaps=["Ages are borrowed."], stand_ins=["Ages are borrowed."]),
        replace(subject, data_gaps=["One.", "Two.", "Three."]),
    ]
    content = content_of(comparison)
    assert (content.notes, content.more_notes) == (
        ["Ages are borrowed.", "One.", "Two."],
        ["Three."],
    )
