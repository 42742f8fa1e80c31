from datetime import date, timedelta

import pandas as pd
import pytest

from seirweb.studies.multipop import dap, paper_regions, regions, states

LAST = date(2021, 1, 3)


def verdict(cases, unknown=0, known=1000):
    """Of a group that is a tenth of the residents."""
    days = [LAST - timedelta(weeks=back) for back in reversed(range(len(cases)))]
    table = pd.DataFrame({"A": cases, "Total": known + unknown, "Unknown": unknown}, index=days)
    return dap.classify({"cases": table.astype(float)}, {"A": 0.1}, LAST)["A"]


@pytest.mark.parametrize(
    ("counts", "meets", "reason"),
    [
        ({"cases": [133]}, True, "1.33 times its share of cases"),
        ({"cases": [1329], "known": 10_000}, False, "1.32 times its share of cases, under 1.33"),
        ({"cases": [150], "unknown": 400}, True, "and 1.07 with unknown race counted"),
        ({"cases": [150], "unknown": 600}, False, "but 0.93 with unknown race counted"),
        ({"cases": [29], "known": 100}, False, "Fewer than 30 cases"),
        ({"cases": [30], "known": 100}, True, "3.00 times"),
        ({"cases": [96, 97, 98, 99, 100, 300]}, False, "the report of 2021-01-03 is out of line"),
        ({"cases": [200, 201, 202, 20]}, True, "on 2020-12-27"),
    ],
)
def test_each_criterion_decides_and_is_given_as_the_reason(counts, meets, reason):
    found = verdict(**counts)
    assert found.meets == meets
    assert reason in found.reason


@pytest.mark.usefixtures("mirror")
def test_the_corrupt_black_cases_of_the_last_day_are_never_classified_on():
    corrupt = 0
    for code in set(states.STATES) - {"ND"}:
        reports = states.public_reports(code)
        if reports.cases.loc[LAST, "Black"] == reports.cases.loc[LAST, "Other"]:
            corrupt += 1
            sizes = {"Black": 1e5}
            reason = states.classify(code, reports, sizes, LAST)["Black"].reason
            assert "2021-01-03 is out of line" in reason.split("share of cases")[1], code
    assert corrupt > 40


@pytest.mark.parametrize("code", ["AK", "DC", "DE", "HI", "MD", "WA"])
def test_the_criteria_give_the_papers_flags_in_six_regions(code):
    verdicts = regions.dap_verdicts(regions.load(code))
    met = {name for name, found in verdicts.items() if found.meets}
    assert met == set(paper_regions.REGIONS[code].daps)


def test_a_region_of_ones_own_is_judged_on_its_own_counts():
    twin = regions.load("CT-twin")
    assert regions.paper_daps(twin) == {}
    assert "its share of cases" in regions.dap_verdicts(twin)["Latinx"].reason
