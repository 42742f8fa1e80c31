import base64
import io
import json
import re
import zipfile

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import seirweb
from seirweb.cli import app
from seirweb.report.workbook import workbook
from seirweb.runs import folder
from seirweb.studies import catalog
from seirweb.studies.edits import edited
from seirweb.studies.multipop import regions

TAG, FORMULA = "<img src=x onerror=alert(1)>", "=1+1"


def prose(document):
    return document[document.index("<main>") : document.index("</main>")]


@pytest.fixture(scope="module")
def hostile():
    names = {"groups.0.name": TAG, "groups.1.name": FORMULA, "name": "</script>{{ 7 * 7 }}"}
    return seirweb.whatif(edited(regions.load("toy-70-30"), names), mixing=0.1)


def test_the_command_briefs_a_what_if_against_its_own_baseline(tmp_path):
    result = seirweb.whatif("CT", reopening="2020-06-27", out=tmp_path / "run")
    ran = CliRunner().invoke(
        app, ["brief", str(tmp_path / "run"), "--out", str(tmp_path / "b.html")]
    )
    assert ran.exit_code == 0
    text = prose((tmp_path / "b.html").read_text())
    parts = ["fewer deaths", "Key figures", "Comparison", "2020-05-27", "Assumptions", "Table 8"]
    parts += ["Data gaps", "Limits", "Credits", f"seirweb {result.summary['version']}", "seed 1"]
    position = 0
    for part in parts:
        position = text.index(part, position)
    held = re.findall(r"data:application/json;base64,([^\"]+)", text)[-1]
    assert seirweb.Scenario(**json.loads(base64.b64decode(held))) == result.scenario


def test_the_reference_group_can_be_chosen():
    result = seirweb.simulate("CT")
    assert "rate of Black residents" in prose(seirweb.brief(result, reference="Black"))
    with pytest.raises(seirweb.InputError, match="Choose from White"):
        seirweb.brief(result, reference="Nobody")


def test_a_folder_that_is_no_run_is_refused(tmp_path):
    with pytest.raises(seirweb.InputError, match="not a finished run"):
        seirweb.brief(tmp_path)


def test_names_stay_text_in_the_briefing(hostile):
    document = seirweb.brief(hostile)
    assert "&lt;img src=x" in prose(document)
    assert TAG not in document
    assert "&lt;/script&gt;{{ 7 * 7 }}" in prose(document)
    assert "</script>{{" not in document
    assert "Synthetic data" in prose(document)


def test_names_stay_text_in_the_workbook(hostile):
    content = workbook(hostile, "{=1+1}")
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/sheet" in name]
    assert len(sheets) == 4
    assert not any(re.search(b"<f[ >]", sheet) for sheet in sheets)
    header, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Series").to_python()
    )
    assert header == list(hostile.series.columns)
    assert {row[1] for row in rows} == {TAG, FORMULA, "All"}
    assert [row[6] for row in rows] == pytest.approx(list(hostile.series["q50"]))


@pytest.mark.parametrize("study", catalog.NAMES)
def test_every_study_saves_reopens_briefs_and_exports(study, tmp_path):
    found = catalog.study_named(study)
    result = found.quick(found.preset(next(iter(found.presets))), None)
    folder.save(result, tmp_path)
    # A stored result says that it is one, in the closing section.
    reopened, direct = (
        prose(seirweb.brief(run)).partition("To reproduce")[0] for run in (tmp_path, result)
    )
    assert reopened == direct
    assert "no difference" in prose(seirweb.brief(result, tmp_path))
    assert workbook(result, study).startswith(b"PK")
