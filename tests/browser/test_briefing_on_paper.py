import base64
import re

import seirweb
from seirweb.studies.multipop.policy.presets import PRESETS

LETTER, A4 = (8.5, 11), (8.27, 11.69)
OVERFLOWS = "return arguments[0].map(page => page.scrollHeight - page.clientHeight)"


def test_the_fullest_briefing_fits_two_pages_and_its_first_slide_has_a_picture(page, tmp_path):
    california = seirweb.simulate("CA")
    what_ifs = [seirweb.whatif(california, preset=preset.key) for preset in PRESETS[:3]]
    seirweb.brief(california, *what_ifs, out=tmp_path / "briefing.html")
    page.driver.get((tmp_path / "briefing.html").as_uri())
    page.find("body[data-drawn]")
    assert page.driver.execute_script(
        OVERFLOWS, page.driver.find_elements("css selector", ".page")
    ) == [0, 0]
    for width, height in (LETTER, A4):
        paper = {"paperWidth": width, "paperHeight": height}
        printed = base64.b64decode(page.driver.execute_cdp_cmd("Page.printToPDF", paper)["data"])
        assert len(re.findall(rb"/Type /Page\b", printed)) == 2
    page.assert_accessible()
    page.click("#present")
    assert page.find(".current img").size["height"] > 100


def test_a_briefing_draws_its_figures_inside_a_notebooks_frame(page, tmp_path):
    cell = seirweb.brief(seirweb.herd("nyc"))._repr_html_()
    (tmp_path / "notebook.html").write_text(f"<meta charset=utf-8>{cell}", "utf-8")
    page.driver.get((tmp_path / "notebook.html").as_uri())
    page.driver.switch_to.frame(page.find("iframe"))
    page.find("body[data-drawn]")
    assert page.find("figure img").get_property("naturalWidth") > 100
