import base64
import io
import json
import re
import zipfile
from collections import Counter
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook
from typer.testing import CliRunner

import seirweb
from seirweb.cli import app
from seirweb.report.plain_text import summary
from seirweb.report.view import view_named
from seirweb.report.workbook import workbook
from seirweb.runs import folder
from seirweb.studies import catalog
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup

TAG, FORMULA = "<img src=x onerror=alert(1)>", "=1+1"


def prose(document):
    return document[document.index("<main>") : document.index("</main>")]


def assert_says_nothing_twice(document):
    """Each figure's own key aside, as a slide must stand alone."""
    text = prose(document)
    passages = re.findall(r"<(?:h1|h3|li|p(?! class=.note))\b[^>]*>(.*?)</(?:h1|h3|li|p)>", text)
    passages += re.findall(r'class="table slide">.*?<p class="note">(.*?)</p>', text, re.DOTALL)
    plain = (re.sub("<b>.*?</b> ", "", passage) for passage in passages if passage)
    counts = Counter(each for passage in plain for each in re.split(r"(?<=\.) ", passage))
    assert len(counts) > 10
    assert [sentence for sentence, count in counts.items() if count > 1] == []


@pytest.fixture(scope="module")
def hostile():
    names = {"groups.0.name": TAG, "groups.1.name": FORMULA, "name": "</script>{{ 7 * 7 }}"}
    return seirweb.whatif(edited(lookup.load("toy-70-30"), names), mixing=0.1)


def test_the_command_briefs_a_what_if_against_its_own_baseline(tmp_path):
    result = seirweb.whatif("CT", reopening="2020-06-27", out=tmp_path / "run")
    ran = CliRunner().invoke(
        app, ["brief", str(tmp_path / "run"), "--appendix", "--out", str(tmp_path / "b.html")]
    )
    assert ran.exit_code == 0
    text = prose((tmp_path / "b.html").read_text())
    parts = ["fewer deaths", "<figure", "Keep in mind", "The fit is", "Fleurantin", "The evidence"]
    parts += ["Reopening a month later</th>", "2020-05-27", "About these numbers"]
    parts += [f"seirweb {result.summary['version']}", "seed 1", "Appendix", "Table 8"]
    assert_says_nothing_twice(text + "</main>")
    assert "Appendix" not in prose(seirweb.brief(result))
    position = 0
    for part in parts:
        position = text.index(part, position)
    held = re.findall(r"data:application/json;base64,([^\"]+)", text)[-1]
    assert seirweb.Scenario(**json.loads(base64.b64decode(held))) == result.scenario


def test_the_reference_group_can_be_chosen():
    result = seirweb.simulate("CT")
    assert "times the Black rate" in prose(seirweb.brief(result, reference="Black"))
    with pytest.raises(seirweb.InputError, match="Choose from White"):
        seirweb.brief(result, reference="Nobody")


def test_a_season_says_what_is_assumed():
    document = seirweb.brief(seirweb.simulate("flu-2023-24"))
    assert "The population is an assumption" in prose(document)
    assert "Vaccination is an assumption" in prose(document)
    assert_says_nothing_twice(document)


def test_a_poor_fits_warning_replaces_every_claim():
    good = seirweb.simulate("CT")
    errors = {"cumulative_error": 0.6, "repaired_error": 0.6}
    poor = replace(good, fit=good.fit.model_copy(update=errors))
    text = prose(seirweb.brief(good, poor))
    assert '<h1 class="headline warning">Do not rely' in text
    assert not re.search('class="(tiles|findings|differences)"', text)
    as_baseline = prose(seirweb.brief(poor, good))
    assert re.search('class="differences"><li[^>]*>Connecticut .1.: Do not rely', as_baseline)


def test_reported_zero_suppressed_and_absent_totals_look_different(shared):
    people = shared / "cases/small-groups-people.csv"
    options = {"deaths": shared / "cases/small-groups.csv", "population": people}
    dates = {"lockdown": "2020-03-25", "reopening": "2020-06-01"}
    result = seirweb.fit("Eastmark", members=100, steps=4, **options, **dates)

    def cells(run):
        rows = re.findall("<tr>(<td>.*)</tr>", prose(seirweb.brief(run)))
        found = [re.findall("<td>(.*?)</td>", row) for row in rows]
        return {name.partition("<")[0]: rest for name, _, *rest in found}

    rows = cells(result)
    assert (rows["Care home"][0], rows["Quiet"][0]) == ("52", "0")
    assert "not estimated" in rows["Care home"][3]
    assert re.fullmatch(r"0 to \d+<small>some suppressed.*", rows["Hidden"][0])
    seen = result.scenario.observations
    absent = {"deaths": {name: counts for name, counts in seen.deaths.items() if name != "Quiet"}}
    scenario = result.scenario.model_copy(update={"observations": seen.model_copy(update=absent)})
    assert cells(replace(result, scenario=scenario))["Quiet"][0] == "<small>not reported</small>"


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
    assert_says_nothing_twice(direct + "</main>")
    assert direct.partition("</section>")[0].count("<figure") == 1
    report = view_named(study).report(result)
    lines = summary(report)
    assert (lines[0], lines[-1]) == (report.findings[0], report.verdict or report.basis)
    assert len(lines) <= 10
    assert "no difference" in prose(seirweb.brief(result, tmp_path))
    assert workbook(result, study).startswith(b"PK")
