import zipfile


def test_an_analyst_reads_the_stored_county_and_runs_their_own(page, tmp_path):
    page.open("network").expect("#study_finding", "regained only about")
    page.expect(".badges", "Generated population")
    page.open("network?region=washtenaw").expect("#study_finding", "did not come true")
    page.type("Casual contact returns to", "25")
    page.expect("main", "(?s)25% of casual contact.*this lowers the peak by")
    page.wait_for_traces("active_cases", "trace.name == 'Before changes'", 1)
    page.click_text("label", "Sensitivity")
    page.wait_for_traces("prcc-height", "trace.type == 'bar'", 1)

    # Nothing is stored for this, and a county is too large to run within a request.
    page.type("Work contact returns to", "80")
    page.expect("#study_pending", "Press Run")

    # Synthetic, in RTI's layout, and too many runs for a request.
    rows = [f"{n},{n // 3},{20 + n % 60},{1 + n // 3 % 2},,{n % 40}\n" for n in range(900)]
    with zipfile.ZipFile(tmp_path / "Elk.zip", "w") as archive:
        header = "sp_id,sp_hh_id,age,race,sp_school_id,sp_work_id\n"
        archive.writestr("people.txt", header + "".join(rows))
    page.click_text("summary", "Population")
    page.find(".upload input[type=file]").send_keys(str(tmp_path / "Elk.zip"))
    page.expect("details[open]:has(.upload)", "Default: Washtenaw County")
    page.click("details[open]:has(.upload) > .more > summary")
    page.expect("details[open]:has(.upload)", "RTI's synthetic population")
    page.click("#study_run")
    page.expect("#study_finding", "Elk over 61 days to 80% of work contact")
    page.expect(".badges", "Not calibrated")
    page.assert_clean()
