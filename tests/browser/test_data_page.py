import json

from dash.testing.wait import until
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from seirweb.studies.multipop.evidence.likelihood import fitted_measures
from seirweb.studies.multipop.uploads import sample_files
from seirweb.web.data.reading import read
from seirweb.web.data.work import Work


def upload(page, slot, path, text):
    path.write_text(text)
    page.find(f".slot-{slot} input[type=file]").send_keys(str(path))


def choose(page, label, value):
    Select(page.centre(page.find(f'select[aria-label="{label}"]'))).select_by_value(value)


def test_cases_are_fitted_unless_they_are_only_to_be_shown():
    files = {slot: {"name": slot, "example": True} for slot in ("deaths", "population")}
    for said, fitted in (({}, ["deaths", "cases"]), ({"deaths.also.cases": "no"}, ["deaths"])):
        assert fitted_measures(read(Work(files=files, said=said)).scenario) == fitted


def test_from_upload_to_a_scenario_that_is_ready(page, tmp_path, home):
    files = sample_files.example_files()
    page.open("data").expect("#data_verdict", "Add a file")
    marked = {kind: text.replace("Docklands", "<b>Docks</b>") for kind, text in files.items()}
    upload(page, "deaths", tmp_path / "d.csv", marked["deaths"] + "2021-01-03,Old Mill,9,9\n")
    page.expect("#data_problems", "gives no populations")
    page.wait_for_traces("read-deaths", "trace.error_y", 4)
    upload(page, "population", tmp_path / "p.csv", marked["population"])
    page.expect(".questions", "no population for Old Mill")
    choose(page, "Old Mill is counted as", "ignore")
    page.expect("#data_verdict", "Ready to fit Your region: 4 groups")
    page.expect(".group-table", "<b>Docks</b>")
    upload(page, "deaths_by_age", tmp_path / "a.csv", "age,Hillside,Moor\n0-64,<5,1\n65+,80,2")
    page.expect("#data_preview", "Deaths by age as read")
    page.expect("#data_preview", "match no group, and are left out: Moor")
    page.type("Name of the region", "Made-up town")
    page.expect("#data_verdict", "Ready to fit Made-up town")

    upload(page, "deaths", tmp_path / "vague.csv", "date,new deaths\n04/05/2020,1\n04/06/2020,2")
    page.expect(".questions", "could be 5 April 2020 or 4 May 2020")
    Select(page.centre(page.find(".questions select"))).select_by_value("Day first: 4 May 2020")
    page.expect("#data_problems", "too short to fit")
    page.click("#data_undo")
    page.expect("#data_verdict", "Ready to fit Made-up town")
    page.open("data").expect("#data_verdict", "Ready to fit Made-up town")
    kept = [path for path in home.rglob("*") if path.is_file() and b"Docks" in path.read_bytes()]
    assert kept == []

    cases = Select(page.find('select[aria-label="Cases"]'))
    assert cases.first_selected_option.text == "Fitted with the deaths"
    page.assert_clean()


def test_chicago_from_its_two_files_to_a_briefing(page, shared):
    folder = shared / "data/published"
    page.open("data").expect("#data_verdict", "Add a file")
    page.find(".slot-deaths input[type=file]").send_keys(str(folder / "chicago_daily.csv"))
    page.expect(".questions", "Which are the groups")
    page.driver.set_window_size(390, 800)
    until(lambda: page.driver.execute_script("return document.body.scrollWidth <= innerWidth"), 30)
    page.assert_accessible()
    page.find(".accept").send_keys(Keys.ENTER)
    page.expect(".group-table", r"1,320")
    page.find(".slot-population input[type=file]").send_keys(str(folder / "chicago_population.csv"))
    page.expect("#data_verdict", "5 groups and 3,160 deaths")
    choose(page, "Year", "2018")
    page.expect(".group-table", "784,266")
    page.assert_accessible()
    assert "--" not in page.text("main")
    page.driver.set_window_size(1440, 1400)
    page.click("#data_save")
    saved = json.loads(page.downloaded("reading.json").read_text())
    assert saved["files"] == {
        "deaths": {"breakdown": "race"},
        "population": {"where": {"Year": "2018"}},
    }
    page.type("Name of the region", "Chicago")
    page.expect("#data_verdict", "Ready to fit Chicago")
    choose(page, "Ensemble size", "300")
    page.click("#data_fit")
    page.expect(".badges", "Chicago")
    page.click("#brief")
    page.click("#save_briefing")
    briefing = page.downloaded("*briefing.html").read_text()
    assert all(word in briefing for word in ("Chicago", "Latinx", "chicago_daily.csv"))
    page.assert_clean()


def test_from_cdcs_rsv_file_to_a_briefing(page, shared):
    page.open("data")
    page.find(".slot-deaths input").send_keys(str(shared / "data/published/rsvnet_2026_layout.csv"))
    page.expect("#data_verdict", "Ready to fit RSV 2025-26: 5 groups and .* admissions")
    page.expect("#data_preview", "The population is an assumption")
    page.find('select[aria-label="Ensemble size"] option[value="300"]').click()
    page.click("#data_fit")
    page.expect("#finding", "were admitted with RSV at .* times the White rate")
    finding = page.text("#finding")
    page.click("#brief")
    page.click("#save_briefing")
    assert finding in page.downloaded("*briefing.html").read_text()
    page.assert_clean()
