"""Retake the screenshots of docs/tour.md."""

import os
import time
from pathlib import Path

from chromium import chromium
from server import serving

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "tour"
# Each picture: what to press, and then what to wait for.
STEPS = {
    "explore": ((), "//*[@class='lever']"),
    "disparity": (("Why the gap?",), "//*[@id='gap_findings']"),
    "what-if": (("Overview", "Lockdown a week earlier"), "//h2[contains(., 'fewer deaths')]"),
    "compare": (("Compare",), "//*[@class='findings']"),
    "briefing": (("Briefing on these runs",), "//iframe"),
    "states": (("States",), "//*[@class='state-charts']"),
}
SCROLLED = {"disparity": 200}


def main() -> None:
    mirror = os.environ.get("SEIRWEB_DATA_MIRROR", "")
    with serving(SEIRWEB_DATA_MIRROR=mirror) as server, chromium() as driver:
        driver.get(server.address)
        for name, (presses, awaited) in STEPS.items():
            driver.execute_script("scrollTo(0, 0)")
            for text in presses:
                control = f"//*[self::button or self::label or self::a][.='{text}']"
                driver.find_element("xpath", control).click()
            driver.find_element("xpath", awaited)
            driver.execute_script("scrollTo(0, arguments[0])", SCROLLED.get(name, 0))
            time.sleep(5)
            driver.save_screenshot(str(FOLDER / f"{name}.png"))


if __name__ == "__main__":
    main()
