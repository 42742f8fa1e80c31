from seirweb.studies.projection import uploads


def test_a_projection_is_moved_scored_and_calibrated(page, tmp_path):
    page.open("projection").expect("#study_finding", r"^Latinx residents are projected to die")
    page.find(".js-plotly-plot .scatterlayer .trace")
    page.type("Further measures cut contacts by", "20")
    page.expect("#study_finding", "20%.* fewer deaths")
    page.expect("#study_charts", "Before your changes")

    (tmp_path / "made-up.csv").write_text(uploads.observed_template())
    page.find(".upload input[type=file]").send_keys(str(tmp_path / "made-up.csv"))
    page.expect("#study_caveats", "lack some groups")
    page.click_text("label", "By group")
    page.expect("#study_charts", "What happened")
    page.click_text("label", "Against what happened")
    page.expect("#study_charts", "Scores for weekly deaths")
    page.click_text("label", "What if gaps closed")
    page.expect("#study_charts", "Deaths averted per 100,000")

    page.pick("Synthetic example")
    page.click_text("summary", "Calibration")
    page.type("Model runs", "300")
    page.expect("#study_pending", "Press Calibrate")
    page.click("#study_run")
    page.expect(".about", r"ESMDA \(300 model runs")
    page.assert_clean()
