import seirweb
from seirweb.report.multipop import sensitivity


def test_prcc_finds_the_levers_whose_direction_is_known():
    figures = sensitivity.blocks(seirweb.simulate("toy-70-30"))
    deaths, gap = (
        {label: float(value.replace("−", "-")) for (label, _), (value, _), _ in figure.table[1:]}
        for figure in figures
    )
    for group in ("DAP", "NDAP"):
        assert deaths[f"All {group} contacts"] > 0.8
        assert deaths[f"{group} fatality (CFR)"] > 0.4
    assert gap["All DAP contacts"] > gap["DAP fatality (CFR)"] > 0
    assert gap["All NDAP contacts"] < gap["NDAP fatality (CFR)"] < 0
