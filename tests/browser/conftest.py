import os
import shutil
import socket
import subprocess
import sys

import pytest
from selenium.webdriver import ChromeOptions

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
