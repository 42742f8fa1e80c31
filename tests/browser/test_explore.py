import re

from selenium.webdriver import ActionChains, Keys

from seirweb.runs import tasks

RUNNING = "#job_bar:not([hidden]) #job_text"


def open_page(page, address=None):
    page.open(address=address).expect("#finding", "times the White rate")
    page.find('input[aria-label="Reopening starts"]')


def test_move_a_lever_calibrate_cancel_and_reload_during_a_run(page, running_job, home):
    open_page(page)
    page.expect("#data_text", "not on this machine")
    assert not page.find('[aria-label="Reset Reopening starts"]').is_displayed()
    page.click_text("summary", "Contacts")
    page.find('[aria-label="Contacts of the more exposed groups (×)"]').send_keys(Keys.LEFT * 10)
    page.expect("#finding", "fewer deaths")
    page.wait_for_traces("deaths", "trace.line?.dash === 'dash'", 4)
    page.click("#calibrate")
    page.expect("#notice", "no reported deaths")

    page.pick("Synthetic twin")
    page.click_text("summary", "Calibration")
    page.type("Size of the fit (ESMDA), Model runs", "4000")
    page.type("Size of the fit (ESMDA), Steps", "128")
    page.wait_for_lever("calibration.steps", 128)
    page.click("#calibrate")
    page.expect(RUNNING, r"step [1-9]\d* of 128")
    page.click("#cancel")
    page.expect("#job_message", "cancelled")
    [cancelled] = (home / "runs").glob("?" * 24)
    assert "Not calibrated" in page.text("#finding")

    page.type("Size of the fit (ESMDA), Model runs", "100")
    page.wait_for_lever("calibration.members", 100)
    page.click("#calibrate")
    (job := running_job()).suspend()  # So that it outlasts the reload.
    try:
        page.expect(RUNNING, r"step \d+ of 128")
        page.driver.refresh()
        page.expect(RUNNING, r"step \d+ of 128")
    finally:
        job.resume()
    page.expect("#badges", "Your calibration")
    page.expect(".about", "true Rₜ")
    page.wait_for_traces("rt", "trace.line?.dash === 'dot'", 4)

    finding = page.text("#finding")
    page.driver.refresh()
    page.expect("#finding", re.escape(finding))
    assert tasks.status(cancelled.name).state == "cancelled"
    assert not (cancelled / "series.csv").exists()
    page.assert_clean()


def test_an_impossible_value_is_marked_and_the_last_good_result_stays(page):
    open_page(page)
    page.type("Reopening starts", "2020-07-27")
    page.wait_for_lever("reopening", "2020-07-27")
    page.expect("#finding", "fewer deaths")
    page.click_text("summary", "Fatality")
    good = page.text("#finding")
    for label, value, advice, reset in (
        ("Reopening starts", "2020-03-01", "after the lockdown", "Reset Reopening starts"),
        ("Black, Mean CFR", "150", "at most", None),
    ):
        page.type(label, value)
        page.expect(".mantine-InputWrapper-error", advice)
        assert page.field(label).get_attribute("aria-invalid") == "true"
        assert page.text("#finding") == good
        if reset:
            page.click(f'[aria-label="{reset}"]')
            page.expect("#finding", "^Black residents died")
            good = page.text("#finding")
    page.click("#calibrate")
    page.expect("#notice", "marked lever")
    page.click("#reset_all")
    page.expect("#lever_problem", "^$")
    assert page.field("Black, Mean CFR").get_attribute("value") == "1.37%"
    page.assert_clean()


def test_a_preset_clears_a_marked_lever_and_reset_all_leaves_sections_open(page):
    open_page(page)
    page.click_text("summary", "Fatality")
    default = page.field("Black, Mean CFR").get_attribute("value")
    page.type("Black, Mean CFR", "150")
    page.expect("#lever_problem", "at most")
    page.click_text("button", "Equal contacts")
    page.expect('.presets [aria-pressed="true"]', "Equal contacts")
    page.expect("#lever_problem", "^$")
    page.wait_until_gone(".mantine-InputWrapper-error")
    assert page.field("Black, Mean CFR").get_attribute("value") == default
    folded = page.field("Ages 20–49 with 50–69 (ξ₂), More exposed, lockdown")
    assert folded.get_attribute("value") == "0.6"
    page.click("#reset_all")
    page.expect("#finding", "^Black residents died")
    assert folded.get_attribute("value") == "0.65"
    assert page.field("Black, Mean CFR").is_displayed()
    page.assert_clean()


def test_pairwise_mixing_and_the_table_alternative(page):
    open_page(page)
    page.click_text("summary", "Mixing")
    page.click("#pairs_open")
    page.click('.ag-row[row-index="1"] .ag-cell[col-id="g0"]')
    ActionChains(page.driver).send_keys("0.2", Keys.ENTER).perform()
    page.expect("#badges", "What-if")
    page.click("#pairs_reset")
    page.expect("#finding", "^Black residents died")
    page.click_text("button", "More mixing")
    page.expect("#badges", "What-if")
    page.click_text("summary", "Contacts")
    page.click_text("summary", "The matrices as heat maps")
    page.find("#heatmap .hm")
    page.click("#reset_all")
    page.expect("#finding", "^Black residents died")
    page.driver.refresh()
    page.expect("#finding", "^Black residents died")
    page.click(".chart-deaths .reset")
    page.expect("dialog table", r"3 January 2021\s+\d{3}")
    page.assert_clean()


def test_an_upload_is_checked_drawn_and_fitted(page, tracker_file, tmp_path):
    open_page(page)
    (tmp_path / "wrong.csv").write_text("a,b\n1,2\n")
    page.find("#upload input").send_keys(str(tmp_path / "wrong.csv"))
    page.expect("#data_message", "wrong.csv has no column of dates")
    page.find("#upload input").send_keys(str(tracker_file))
    page.expect("#data_text", "your file, synthetic.csv")
    page.wait_for_traces("deaths", "trace.mode === 'markers'", 4)
    page.click("#calibrate")
    page.expect("#badges", "Your calibration")
    page.expect(".chart-deaths figcaption", "dots: synthetic.csv")
    page.assert_clean()


def test_download_and_calibrate_connecticut_under_gunicorn(
    page, gunicorn, public_files, serve_folder, monkeypatch
):
    source, requests = serve_folder(public_files)
    monkeypatch.setenv("SEIRWEB_DATA_SOURCE", source)
    address = gunicorn()
    open_page(page, address)
    assert requests == []
    page.click("#download")
    page.wait_for_traces("deaths", "trace.mode === 'markers'", 4)
    page.click("#calibrate")
    page.expect("#badges", "Your calibration")
    page.expect(".about", r"cumulative error [0-2]\.\d%")
    page.pick("Ohio")
    page.assert_stays_on_its_origin()
    page.assert_clean()


def test_the_first_screen_is_brief_and_the_chosen_reference_holds(page, benchmark):
    screen = benchmark("first_screen")
    page.open("?region=CA").field("Reopening starts")
    wide, narrow = (screen.measured(page.driver, *size) for size in screen.SIZES)
    assert wide.words <= screen.WORDS_BEFORE["CA"] / 2
    assert (wide.chart_share, narrow.chart_share > 0.2) == (1, True)
    page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})

    page.click(".reference input")
    page.click_text("div[@role='option']", "Asian")
    page.expect("#finding", "times the Asian rate")
    page.go("States")
    page.expect(".states h2", "Asian residents")
    page.driver.back()
    page.expect("#finding", "^Latinx residents died at .* times the Asian rate")
    page.assert_clean()
