import seirweb
from seirweb.report.multipop.policy import sensitivity


def test_prcc_finds_the_levers_whose_direction_is_known():
    figures = sensitivity.blocks(seirweb.simulate("toy-70-30"))
    deaths, gap = (
        {label: float(value.replace("−", "-")) for (label, _), (value, _), _ in figure.table[1:]}
        for figure in figures
    )
    contacts = {"DAP": "Contacts of more exposed groups", "NDAP": "Contacts of less exposed groups"}
    for group in ("DAP", "NDAP"):
        assert deaths[contacts[group]] > 0.8
        assert deaths[f"{group} severity (CFR)"] > 0.4
    assert gap[contacts["DAP"]] > gap["DAP severity (CFR)"] > 0
    assert gap[contacts["NDAP"]] < gap["NDAP severity (CFR)"] < 0
