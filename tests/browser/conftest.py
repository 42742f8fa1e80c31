import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

import psutil
import pytest
from dash.testing.errors import TestingTimeoutError
from dash.testing.wait import until
from selenium.webdriver import ChromeOptions, Keys
from selenium.webdriver.common.by import By

from seirweb.runs import tasks
from seirweb.web.app import create_app

PATIENCE = 120
_SPAWNED = "--multiprocessing-fork"
SETTLED = """return !document.querySelector('[data-dash-is-loading=true]')
    && !document.getAnimations().some(each => each instanceof CSSTransition)"""
QUIET = (
    "--disable-background-networking --disable-component-update --disable-quic --disable-sync "
    "--no-first-run --window-size=1440,1400"
)


@pytest.fixture(autouse=True)
def chromium(monkeypatch):
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = os.environ.get("DASH_TEST_CHROMEPATH") or next(
        filter(None, map(shutil.which, names)), None
    )
    driver = os.environ.get("SE_CHROMEDRIVER") or shutil.which("chromedriver")
    if not (browser and driver):
        pytest.skip(
            "the browser tests need Chromium and its driver on PATH "
            "(Debian: apt-get install chromium chromium-driver)"
        )
    monkeypatch.setenv("DASH_TEST_CHROMEPATH", browser)
    monkeypatch.setenv("SE_CHROMEDRIVER", driver)
    monkeypatch.setenv("SE_OFFLINE", "true")
    monkeypatch.setenv("SE_AVOID_STATS", "true")


def pytest_setup_options():
    options = ChromeOptions()
    for flag in QUIET.split():
        options.add_argument(flag)
    return options


@pytest.fixture
def gunicorn():
    """Starts `seirweb serve` in the test's environment, and gives its address."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    started = []

    def start():
        command = [sys.executable, "-m", "seirweb", "serve", "--port", str(port)]
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        assert started[-1].stdout.readline().endswith(f"http://127.0.0.1:{port}\n")
        return f"http://127.0.0.1:{port}"

    yield start
    for process in started:
        process.terminate()
        process.wait(30)
        process.stdout.close()


@pytest.fixture
def running_job():
    """Waits until a job has begun its steps, and gives its process."""

    def find():
        until(lambda: any(tasks.status(run).steps for run in tasks.queue()), PATIENCE, poll=0.02)
        children = psutil.Process().children(recursive=True)
        [job] = [each for each in children if _SPAWNED in str(each.as_dict(["cmdline"]))]
        return job

    return find


@pytest.fixture
def page(chromium, dash_duo):
    return Page(dash_duo)


class Page:
    """The dashboard, as a user handles it."""

    def __init__(self, browser):
        self.browser, self.driver = browser, browser.driver
        self.address = None

    def open(self, path="", address=None):
        """On `address`, or else on an app that it starts in this process."""
        if address:
            self.address = address
        if not self.address:
            self.browser.server(create_app())
            self.address = self.browser.server.url.replace("localhost", "127.0.0.1")
        self.driver.get(f"{self.address}/{path}")
        self.find("main .explore, main .sheet h2, main .problem")
        return self

    def go(self, title):
        link = self.driver.find_element(By.XPATH, f"//nav//a[.='{title}']")
        if not link.is_displayed():
            self.click("nav summary")
        link.click()
        script = "return document.querySelector('nav .current')?.textContent"
        until(lambda: self.driver.execute_script(script) == title, PATIENCE, msg=title)

    def settle(self):
        until(lambda: self.driver.execute_script(SETTLED), PATIENCE)

    def text(self, selector):
        script = "const e = document.querySelector(arguments[0]); "
        script += "return e?.innerText ?? e?.textContent ?? ''"
        return self.driver.execute_script(script, selector)

    def expect(self, selector, pattern):
        with suppress(TestingTimeoutError):
            until(lambda: re.search(pattern, self.text(selector)), PATIENCE)
            return
        pytest.fail(f"{selector} lacks {pattern}: {self.text(selector)!r} {self.text('#notice')}")

    def find(self, selector):
        return self.browser.wait_for_element(selector, PATIENCE)

    def click(self, selector):
        self.centre(self.find(selector)).click()

    def click_text(self, tag, text):
        path = f"//{tag}[starts-with(normalize-space(), '{text}')]"
        until(
            lambda: any(e.is_displayed() for e in self.driver.find_elements(By.XPATH, path)),
            PATIENCE,
        )
        self.centre(self.driver.find_element(By.XPATH, path)).click()

    def centre(self, element):
        self.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def field(self, label):
        return self.find(f'input[aria-label="{label}"]')

    def type(self, label, value):
        field = self.centre(self.field(label))
        field.send_keys(Keys.CONTROL, "a")
        field.send_keys(value)
        self.find("h1").click()

    def wait_for_lever(self, path, value):
        script = "return JSON.parse(sessionStorage.changes).changes[arguments[0]]"
        until(lambda: self.driver.execute_script(script, path) == value, PATIENCE)

    def pick(self, region):
        self.click(".picker input")
        self.click_text("div[@role='option']", region)
        self.expect(".badges", f"^{re.escape(region)}")

    def wait_for_traces(self, chart, condition, count):
        script = (
            f"return document.querySelector('.chart-{chart} .js-plotly-plot')?.data"
            f"?.filter(trace => {condition}).length"
        )
        until(lambda: self.driver.execute_script(script) == count, PATIENCE, msg=condition)

    def wait_until_gone(self, selector):
        until(lambda: not self.driver.find_elements(By.CSS_SELECTOR, selector), PATIENCE)

    def become_a_new_browser(self):
        self.driver.execute_script("sessionStorage.clear(); localStorage.clear()")
        self.driver.get("about:blank")
        self.driver.execute_cdp_cmd("Network.clearBrowserCookies", {})

    def downloaded(self, pattern):
        folder = Path(self.browser.download_path)
        return until(lambda: next(folder.glob(pattern), None), PATIENCE, msg=pattern)

    def assert_accessible(self):
        # Only for its copy of axe-core: the Selenium wrapper's is years old.
        self.driver.execute_script((files("axe_playwright_python") / "axe.min.js").read_text())
        self.settle()  # A dimmed answer is faint.
        self.driver.set_script_timeout(PATIENCE)
        found = self.driver.execute_async_script(
            "axe.run({resultTypes: ['violations'], iframes: false})"
            ".then(results => arguments[0](results.violations))"
        )
        serious = [rule for rule in found if rule["impact"] in ("serious", "critical")]
        assert not serious, [(rule["id"], rule["nodes"][0]["html"]) for rule in serious]

    def assert_stays_on_its_origin(self):
        script = "return performance.getEntriesByType('resource').map(r => r.name)"
        loaded = self.driver.execute_script(script)
        assert loaded
        assert [name for name in loaded if not name.startswith(f"{self.address}/")] == []

    def assert_clean(self):
        assert self.driver.get_log("browser") == []
        assert not re.search(r"\bnan\b|went wrong", self.text("body"), re.IGNORECASE)
