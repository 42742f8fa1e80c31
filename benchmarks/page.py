"""How soon Explore appears in a browser with an empty cache, and how fast it follows a lever."""

import statistics
import time
from typing import Any

from chromium import chromium
from selenium.webdriver import Keys
from server import serving

VISITS = 5
STAGES = {
    "The finding": "#finding",
    "Dash running (the yardstick)": "header .job-row",
    "The two figures in view": "main:has(.chart-who .trace):has(.chart-weekly_deaths .trace)",
    "The levers": ".lever",
}
# Notes the first frame that holds each stage.
_WATCH = """
window.seen = {};
(function look() {
  for (const selector of %s)
    if (document.querySelector(selector)) window.seen[selector] ??= performance.now();
  requestAnimationFrame(look);
})();
"""
_REDRAWN = """
const done = arguments[0], react = Plotly.react;
document.addEventListener('keydown', () => {
  const started = performance.now();
  window.redrawn = new Promise(end => Plotly.react = (...given) => {
    Plotly.react = react;
    requestAnimationFrame(() => end(performance.now() - started));  // after all that are in view
    return react(...given);
  });
}, {once: true, capture: true});
done();
"""


def visit(driver: Any, address: str) -> dict[str, float]:
    script = {"source": _WATCH % list(STAGES.values())}
    driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", script)
    time.sleep(2)  # The browser's own start is not the page's.
    driver.get(address)
    time.sleep(6)
    seen = driver.execute_script("return window.seen")
    return {stage: seen[selector] / 1000 for stage, selector in STAGES.items()}


def redraw(driver: Any) -> float:
    slider = driver.find_element("css selector", "[role=slider]")
    driver.execute_script("arguments[0].closest('details').open = true", slider)
    driver.execute_async_script(_REDRAWN)
    slider.send_keys(Keys.LEFT)
    milliseconds = driver.execute_async_script("window.redrawn.then(arguments[0])")
    time.sleep(2.5)  # The figures out of view follow.
    return float(milliseconds) / 1000


def main() -> None:
    visits, redraws = [], []
    with serving() as server:
        for _ in range(VISITS):
            with chromium() as driver:
                visits.append(visit(driver, server.address))
                redraws += [redraw(driver) for _ in range(2)]
    times = {stage: statistics.median(each[stage] for each in visits) for stage in STAGES}
    times["From a key on a slider to the figures in view"] = statistics.median(redraws)
    for stage, seconds in times.items():
        ratio = seconds / times["Dash running (the yardstick)"]
        print(f"{stage:48}{seconds:5.2f} s{ratio:6.2f} times the yardstick")


if __name__ == "__main__":
    main()
