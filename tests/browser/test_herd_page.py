from selenium.webdriver import Keys
from selenium.webdriver.common.by import By

FINDING = "#study_finding"


def upload(page, position, path, content):
    path.write_text(content)
    page.driver.find_elements(By.CSS_SELECTOR, "input[type=file]")[position].send_keys(str(path))


def test_an_analyst_moves_levers_then_brings_a_survey_and_block_groups(page, tmp_path):
    page.open("herd").expect(FINDING, r"60% of residents.* 76% of Latinx")
    page.pick("Long Island")
    page.expect(FINDING, r"44% of residents.* 80% of Latinx")
    page.expect("#study_caveats", "placeholders")

    page.click_text("label", "Over time")
    page.expect("#study_charts", "Why the ratio reverses")
    page.type("Reduction in contacts", "30")
    page.expect(FINDING, "are ever infected, not")
    page.wait_for_traces("infected", "trace.line.dash === 'dash'", 6)
    page.find("[role=slider]").send_keys(Keys.HOME)
    page.expect(FINDING, "no epidemic grows")
    page.click("#study_reset_all")
    page.expect(FINDING, "44% of residents")

    page.click_text("summary", "Survey and your own data")
    page.type("Positive, row 4", "51")
    page.expect("#study_lever_problem", "at most the 50 who were tested")
    page.type("Positive, row 4", "0")
    page.expect("#study_caveats", "Nobody tested in the group Asian was positive")

    survey = "group;population;tested;positive\nEast;40000;500;150\n<b>West</b>;60000;500;50\n"
    upload(page, 0, tmp_path / "Riverside.csv", survey)
    page.expect("main", r"(?s)Riverside.* East .*<b>West</b>")
    page.expect("#study_caveats", "is an assumption")
    upload(page, 1, tmp_path / "blocks.csv", "area,East,<b>West</b>\n1,300,100\n2,100,500\n")
    page.expect("#study_badges", "34% of contacts within groups")
    page.click_text("label", "Mixing")
    page.expect("#study_charts", "matched best with 34% of contacts")

    page.click("#study_reset_all")
    page.expect("#study_badges", "^Long Island")
    page.click_text("summary", "Survey and your own data")
    page.click('[aria-label="Remove row 5"]')
    page.wait_until_gone('[aria-label="Remove row 5"]')
    page.click('[aria-label="Reset Serosurvey"]')
    page.find('[aria-label="Remove row 5"]')
    page.click_text("button", "Add a row")
    page.field("Group, row 6")
    page.settle()  # The server would otherwise be stopped in the middle of a redraw.
    page.assert_clean()
