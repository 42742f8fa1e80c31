"""The words on Explore's first screen, and how much of its first chart is in view."""

import os
import time
from typing import Any, NamedTuple

from chromium import chromium
from server import serving

SIZES = ((1440, 900), (390, 844))
WORDS_BEFORE = {"CT": 392, "CA": 372}  # in version 0.3 at 1440 × 900, counted in the same way
_MEASURE = """
const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
let words = 0;
while (texts.nextNode()) {
  const text = texts.currentNode;
  const seen = {visibilityProperty: true, opacityProperty: true};
  if (!text.parentElement.checkVisibility(seen)) continue;
  for (const word of text.data.matchAll(/\\S*\\p{L}\\S*/gu)) {
    const range = new Range();
    range.setStart(text, word.index);
    range.setEnd(text, word.index + word[0].length);
    const {width, top, bottom, right} = range.getBoundingClientRect();
    if (width && top >= 0 && bottom <= innerHeight && right <= innerWidth) words++;
  }
}
const {top, height} = document.querySelector('figure .js-plotly-plot').getBoundingClientRect();
return [words, Math.min((innerHeight - top) / height, 1)];
"""


class Screen(NamedTuple):
    words: int
    chart_share: float


def measured(driver: Any, width: int, height: int) -> Screen:
    screen = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    time.sleep(2)  # for the plots to be drawn at this size
    return Screen(*driver.execute_script(_MEASURE))


def main() -> None:
    mirror = os.environ.get("SEIRWEB_DATA_MIRROR", "")
    with serving(SEIRWEB_DATA_MIRROR=mirror) as server, chromium() as driver:
        for region, before in WORDS_BEFORE.items():
            driver.get(f"{server.address}/?region={region}")
            driver.find_element("css selector", ".lever")
            wide, narrow = (measured(driver, *size) for size in SIZES)
            print(
                f"{region}: {wide.words} words ({wide.words / before:.0%} of version 0.3's); "
                f"{wide.chart_share:.0%} of the chart in view, {narrow.chart_share:.0%} at 390 px"
            )


if __name__ == "__main__":
    main()
