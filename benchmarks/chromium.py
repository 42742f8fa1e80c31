"""Headless Chromium with a fresh profile."""

import shutil
import sys
from typing import Any

from selenium import webdriver

_FLAGS = ("headless", "no-sandbox", "disable-background-networking", "hide-scrollbars")


def chromium(width: int = 1440, height: int = 900) -> Any:
    """A driver, to use in a `with` block."""
    if not (path := shutil.which("chromedriver")):
        sys.exit("This needs Chromium and its driver (Debian: chromium chromium-driver).")
    options = webdriver.ChromeOptions()
    for flag in _FLAGS:
        options.add_argument(f"--{flag}")
    driver = webdriver.Chrome(options, webdriver.ChromeService(path))
    screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    driver.implicitly_wait(60)
    return driver
