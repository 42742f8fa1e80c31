from selenium.webdriver import Keys

from seirweb.runs import folder


def test_the_papers_method_with_a_typed_serosurvey_and_a_forecast(page, home):
    page.open("?region=CT-twin")
    page.click_text("summary", "Calibration")
    page.click('input[aria-label="Method"]')
    page.click_text("div[@role='option']", "Paper 2")
    page.type("Size of the fit (ESMDA), Model runs", "100")
    page.wait_for_lever("calibration.members", 100)
    assert page.field("Black, Mean CFR").get_attribute("value") == "0.9%"  # The paper's.
    page.type("Size of the fit (ESMDA), Steps", "4")
    page.click_text("summary", "The paper’s priors")
    page.type("Transmission prior, Rₜ(n), Shift’s sd", "0.5")
    page.wait_for_lever("calibration.paper.shift_sd", 0.5)
    page.click("#calibrate")
    page.expect("#notice", "date-based prior")

    page.click_text("label", "dates")
    page.click_text("summary", "Data and forecast")
    page.type("Use data up to", "2020-09-01")
    page.centre(page.find("textarea[aria-label=Serosurvey]")).send_keys("All, 2020-07-01, 9%, 500")
    page.type("Days to forecast", "14")
    page.wait_for_lever("calibration.forecast_days", 14)
    page.find("#calibrate").send_keys(Keys.ENTER)
    page.expect("#badges", "Your calibration")

    [run] = (home / "runs").glob("*/series.csv")
    scenario = folder.scenario_in(run.parent)
    assert (scenario.options.method, scenario.options.paper.shift_sd) == ("paper-2", 0.5)
    assert (scenario.options.also, str(scenario.end)) == (("serosurvey",), "2020-09-15")
    page.assert_clean()
