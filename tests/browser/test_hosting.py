import psutil
from dash.testing.wait import until

from seirweb.runs import dispatcher


def dispatchers():
    children = psutil.Process().children()
    return [p for p in children if "scheduler" in str(p.as_dict(["cmdline"]))]


def test_under_a_prefix_a_killed_job_is_retried_and_opened_from_another_page(
    page, running_job, monkeypatch
):
    monkeypatch.setenv("SEIRWEB_URL_PREFIX", "/tools/epi/")
    dispatcher.release()
    until(lambda: not dispatchers(), 120)
    page.open("tools/epi/?region=CT-twin").find("#levers input")
    page.type("Lockdown starts", "2020-03-18")
    page.wait_for_lever("lockdown", "2020-03-18")
    page.click("#calibrate")
    [process] = until(dispatchers, 120)
    running_job().kill()
    page.expect("#job_message", "interrupted")
    page.driver.refresh()
    page.expect("#job_message", "interrupted")

    process.suspend()  # So that the job is still waiting when the page changes.
    try:
        page.click("#job_retry")
        page.expect("#job_text", "number 1 in the queue")
        page.go("Runs")
    finally:
        process.resume()
    page.expect("#job_message", "has finished")
    page.click("#job_link")
    page.expect(".badges", "Your calibration")
    assert "/tools/epi/?run=" in page.driver.current_url
    page.assert_clean()
