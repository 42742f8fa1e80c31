import base64
import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

from selenium.webdriver import ActionChains, Keys

import seirweb
from seirweb.studies import catalog
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup
from seirweb.web.pages import PAGES

PAPERS = ((8.5, 11), (8.27, 11.69))
TAG, FORMULA = "<img src=x onerror=alert(1)>", "=1+1"


def printed_pages(page, inches):
    size = dict(zip(("paperWidth", "paperHeight"), inches, strict=True))
    pdf = base64.b64decode(page.driver.execute_cdp_cmd("Page.printToPDF", size)["data"])
    return len(re.findall(rb"/Type /Page\b", pdf))


def test_from_a_region_to_a_shared_what_if_and_its_briefing(page):
    page.open().pick("Maryland")
    page.find('input[aria-label="Reopening starts"]')
    page.click_text("button", "Reopening a month later")
    page.expect("#finding", "fewer deaths")
    page.click_text("label", "Why the gap")
    page.expect("#gap_findings", "90% interval")
    finding = page.text("#finding")
    page.click("#share")
    link = page.find("#share_link").get_attribute("value")
    page.assert_accessible()
    ActionChains(page.driver).send_keys(Keys.ESCAPE).perform()
    page.wait_until_gone("#share_link")

    page.click("#compare")
    page.expect(".findings", r"Deaths: −[\d,]+ in “Maryland: Reopening a month later”")
    page.expect("main", r"Reopening starts\s+Dates\s+2020-\d\d-\d\d\s+2020-\d\d-\d\d")
    page.wait_for_traces("compare-deaths", "trace.showlegend !== false", 2)
    page.assert_accessible()

    page.become_a_new_browser()
    page.driver.get(link)
    page.expect("#finding", re.escape(finding))
    page.expect("#gap_findings", "90% interval")
    page.expect('.presets [aria-pressed="true"]', "Reopening a month later")
    page.click("#brief")
    page.click("#save_briefing")
    document = page.downloaded("*briefing.html")
    page.assert_stays_on_its_origin()
    page.assert_clean()

    page.driver.get(document.as_uri())
    page.find("body[data-drawn]")
    assert page.text(".headline") == finding
    assert page.driver.execute_script("return performance.getEntriesByType('resource')") == []
    for paper in PAPERS:
        assert printed_pages(page, paper) == 2
    page.assert_accessible()
    page.click("#present")
    ActionChains(page.driver).send_keys(Keys.RIGHT).perform()
    page.expect("#position", "^2 of")
    page.expect(".current", "The evidence")
    page.assert_clean()


def test_an_imported_run_is_named_copied_deleted_and_exported_with_its_words_as_text(
    page, tmp_path
):
    names = {"groups.0.name": TAG, "groups.1.name": FORMULA, "name": TAG}
    scenario = seirweb.whatif(edited(lookup.load("toy-70-30"), names), mixing=0.1).scenario
    file = tmp_path / "mine.json"
    page.open("runs")
    newer = json.dumps(scenario.model_dump(mode="json") | {"format": 2})
    for content, message in ((newer, "Upgrade seirweb"), (newer[:99], "not a scenario file")):
        bad = tmp_path / f"{len(content)}.json"
        bad.write_text(content)
        page.find("#import input").send_keys(str(bad))
        page.expect("#run_message", message)
    file.write_text(scenario.model_dump_json())
    page.find("#import input").send_keys(str(file))
    page.expect("#badges", f"(?s){re.escape(TAG)}.*What-if")
    page.centre(page.find(".chart-rt"))
    page.expect(".chart-rt .infolayer", re.escape(TAG[:8]))
    page.field("Reopening starts")
    page.click(".chart-rt [data-svg]")
    drawing = ElementTree.parse(page.downloaded("seirweb-rt.svg")).getroot()
    assert {FORMULA, "Synthetic data"} <= set(drawing.itertext())
    assert f"{TAG}. What-if: Mixing between groups at 0.1" in drawing.itertext()
    page.click(".chart-rt [data-png]")
    assert page.downloaded("seirweb-rt.png").read_bytes().startswith(b"\x89PNG")
    page.click("#export")
    page.click_text("button", "Series (CSV)")
    assert ",'=1+1," in page.downloaded("*series.csv").read_text()
    page.wait_until_gone("#files")
    page.click_text("label", "Why the gap")
    page.expect("#charts .part", re.escape(TAG))
    assert page.driver.execute_script("return document.querySelector('main img')") is None

    page.go("Runs")
    page.type("Run's name", "Plan B")
    page.click_text("button", "Name and keep")
    page.expect("#run_message", "“Plan B” is kept")
    page.click_text("button", "Duplicate")
    page.expect("#run_list", "(?s)Open.*Open")
    page.click('[aria-label="Delete: Plan B"]')
    page.expect("#run_message", "Deleted “Plan B”")
    page.assert_accessible()
    page.click_text("button", "Undo")
    page.find('[aria-label="Delete: Plan B"]')
    page.assert_clean()


def test_every_page_is_accessible_and_stays_on_its_origin(page):
    page.open("?share=damaged").expect("#link_problem", "damaged")
    for name, listed in PAGES.items():
        page.open(name) if name in ("compare", "briefing") else page.go(listed.title)
        page.find("main .lever" if name in ("", *catalog.NAMES) else "main .sheet h2")
        page.assert_accessible()
    page.assert_stays_on_its_origin()
    page.assert_clean()


def test_a_browser_still_finds_the_runs_that_the_first_release_listed(page, home):
    shutil.unpack_archive(Path(__file__).parents[1] / "fixtures/format1/home.zip", home)
    [run] = (home / "runs").iterdir()
    listed = json.dumps([{"id": run.name, "number": "1", "label": "Run 1: the twin"}])
    page.open("methods").driver.execute_script("localStorage.runs = arguments[0]", listed)
    page.go("Runs")
    page.click_text("a", "Run 1: the twin")
    page.expect("#badges", "Your calibration")
    page.field("Reopening starts")
    page.click("#save")
    page.click("#keep")
    page.expect("#notice", "Saved as")
    page.assert_clean()
