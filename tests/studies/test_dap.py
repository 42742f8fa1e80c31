import re
from datetime import date, timedelta

import pandas as pd
import pytest

from seirweb.studies.multipop.regions import dap, lookup, paper_regions, states

LAST = date(2021, 1, 3)


def verdict(cases, unknown=0, known=1000):
    """Of a group that is a tenth of the residents."""
    days = [LAST - timedelta(weeks=back) for back in reversed(range(len(cases)))]
    table = pd.DataFrame({"A": cases, "Total": known + unknown, "Unknown": unknown}, index=days)
    return dap.classify({"cases": table.astype(float)}, {"A": 0.1}, LAST)["A"]


@pytest.mark.parametrize(
    ("counts", "meets", "reason"),
    [
        ({"cases": [133]}, True, r"1\.33 times its share of cases"),
        ({"cases": [1329], "known": 10_000}, False, r"1\.32 times .*cases.*under 1\.33"),
        ({"cases": [150], "unknown": 400}, True, r"and 1\.07 with unknown race counted"),
        ({"cases": [150], "unknown": 600}, False, r"but 0\.93 with unknown race counted"),
        ({"cases": [29], "known": 100}, False, "Fewer than 30 cases"),
        ({"cases": [30], "known": 100}, True, r"3\.00 times"),
        ({"cases": [96, 97, 98, 99, 100, 300]}, False, "2021-01-03 .*out of line"),
        ({"cases": [200, 201, 202, 20]}, True, "on 2020-12-27"),
    ],
)
def test_each_criterion_decides_and_is_given_as_the_reason(counts, meets, reason):
    found = verdict(**counts)
    assert found.meets == meets
    assert re.search(reason, found.reason)


@pytest.mark.usefixtures("mirror")
def test_the_corrupt_black_cases_of_the_last_day_are_never_classified_on():
    corrupt = 0
    for code in set(states.STATES) - {"ND"}:
        cases = states.public_reports(code).counts["cases"]
        if cases.loc[LAST, "Black"] != cases.loc[LAST, "Other"]:
            continue
        corrupt += 1
        sound = cases[cases.index < LAST].dropna(subset="Black").iloc[-1]
        of_all = sound["Black"] / sound["Total"]
        of_known = sound["Black"] / (sound["Total"] - sound["Unknown"])
        # Shares of residents that put the report before on either side of the criteria.
        for share, meets in ((of_all / 1.4, True), (of_known / 1.25, False)):
            found = dap.classify({"cases": cases}, {"Black": share}, LAST)["Black"]
            assert found.meets == meets, code
            assert "2021-01-03 is out of line" in found.reason, code
    assert corrupt > 40


@pytest.mark.parametrize("code", ["AK", "DC", "DE", "HI", "MD", "WA"])
def test_the_criteria_give_the_papers_flags_in_six_regions(code):
    verdicts = lookup.dap_verdicts(lookup.load(code))
    met = {name for name, found in verdicts.items() if found.meets}
    assert met == set(paper_regions.REGIONS[code].daps)


def test_a_region_of_ones_own_is_judged_on_its_own_counts():
    twin = lookup.load("CT-twin")
    assert lookup.paper_daps(twin) == {}
    verdicts = lookup.dap_verdicts(twin)
    # The twin's truth raises transmission among Black and Latinx residents, and not the others.
    truth = {"Black": True, "Latinx": True, "White": False, "Asian": False}
    assert {name: verdicts[name].meets for name in truth} == truth
