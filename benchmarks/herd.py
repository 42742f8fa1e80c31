"""The herd immunity study: its figures to set beside Ma et al.'s, and the time of a redraw."""

import itertools
import statistics
import time
from typing import Any

import numpy as np
from chromium import chromium
from plotly.io.json import to_json_plotly
from scipy.integrate import solve_ivp
from server import serving

from seirweb.api.herd import herd
from seirweb.report.herd import formatting
from seirweb.report.herd.view import VIEW
from seirweb.studies.edits import edited
from seirweb.studies.herd.presets import PLACES
from seirweb.studies.herd.result import Result
from seirweb.web import blocks

REPEATS = 9
# Nudges the first slider, R0, and waits for new words and new figures in view.
_REDRAW = """
const [key, done] = arguments, started = performance.now();
const words = () => document.querySelector('#study_finding').innerText, before = words();
const drawn = [...document.querySelectorAll('.js-plotly-plot')]
    .filter(plot => plot.getBoundingClientRect().top < innerHeight)
    .map(plot => new Promise(resolve => plot.once('plotly_react', resolve)));
const changed = new Promise(function poll(resolve) {
    words() === before ? setTimeout(poll, 2, resolve) : resolve();
});
const press = new KeyboardEvent('keydown', {key, bubbles: true});
document.querySelector('[role=slider]').dispatchEvent(press);
Promise.all([changed, ...drawn]).then(
    () => requestAnimationFrame(() => done(performance.now() - started)));
"""


def agreement() -> None:
    for place, mixing in itertools.product(PLACES, ("proportionate", "assortative")):
        result = herd(place, mixing=mixing)
        attack = result.outcome.at_threshold
        low, best, high = 100 * np.array(formatting.band(attack[-1]))
        print(
            f"{place}, {formatting.model_name(result.scenario, result.scenario.mixing)}: ratios "
            f"{result.ratios[1:, 0].round(3)}; threshold {best:.1f}% ({low:.1f} to {high:.1f}); "
            f"Latinx, Black, White {(100 * attack[[1, 2, 0], 0]).round(1)}"
        )
    for name, found in herd("long-island").sensitivities.items():
        print(
            f"long-island, ε = 0.4, {name} {found.values}: {(100 * found.thresholds[2]).round(1)}"
        )


def scipy_seconds(result: Result) -> float:
    """The yardstick: one solution of the fitted model to the survey's day, with LSODA."""
    model = result.fit.epidemics[:1]
    matrix = model.transmission()[0] / model.infectious

    def slopes(_: float, state: np.ndarray) -> np.ndarray:
        susceptible, latent, infectious, _recovered = state.reshape(4, -1)
        new = matrix @ infectious * susceptible
        onsets, recoveries = latent / model.latent, infectious / model.infectious
        return np.concatenate([-new, new - onsets, onsets - recoveries, recoveries])

    times = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        found = solve_ivp(slopes, (0, 100), model.start().ravel(), "LSODA", rtol=1e-5, atol=1e-11)
        times.append(time.perf_counter() - started)
    np.testing.assert_allclose(found.y[-5:, -1], result.fit.recovered[:, 0], rtol=2e-3)
    return statistics.median(times)


def server_seconds(opened: Result, path: str, tab: int) -> float:
    """From a changed setting to a tab's JSON. No value comes twice, so no result is reused."""
    times = []
    for repeat in range(REPEATS):
        value = getattr(opened.scenario, path) * (1 + (1 + repeat + REPEATS * tab) / 1000)
        started = time.perf_counter()
        result = herd(edited(opened.scenario, {path: value}))
        cards = blocks.cards(VIEW.sections(result, opened)[tab].blocks)
        to_json_plotly([cards, blocks.foundations(VIEW.report(result))])
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def browser_seconds(driver: Any, title: str) -> float:
    """From a key press on the R0 slider to the figures in view. The page defers the rest."""
    label = f"//*[@id='study_tab']//label[.='{title}']"
    driver.find_element("xpath", label).click()
    time.sleep(3)
    times = []
    for _ in range(5):
        times.append(driver.execute_async_script(_REDRAW, "ArrowRight") / 1000)
        time.sleep(0.4)
    return statistics.median(times)


def main() -> None:
    agreement()
    opened = herd("nyc")
    titles = [section.title for section in VIEW.sections(opened, None)]
    yardstick = scipy_seconds(opened)
    print(f"One LSODA solution to the survey's day: {yardstick * 1e3:.1f} ms")
    for (tab, title), path in itertools.product(enumerate(titles), ("r0", "survey_day")):
        cost = server_seconds(opened, path, tab)
        print(f"Server, {title}, {path}: {cost * 1e3:.0f} ms, {cost / yardstick:.0f} solutions")
    with serving() as server, chromium() as driver:
        driver.get(f"{server.address}/herd")
        for title in titles[:3]:
            cost = browser_seconds(driver, title)
            print(f"Browser, {title}, r0: {cost * 1e3:.0f} ms, {cost / yardstick:.0f} solutions")


if __name__ == "__main__":
    main()
