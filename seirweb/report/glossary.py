"""The terms that the pages use."""

from collections.abc import Sequence

_GROUPS = {
    "AIAN": "American Indian or Alaska Native",
    "NHPI": "Native Hawaiian or Pacific Islander",
    "DAP": "disproportionately affected",
    "NDAP": "not disproportionately affected",
}


def spelled(group: str) -> str:
    """A group's name, with an abbreviation written out."""
    return f"{_GROUPS[group]} ({group})" if group in _GROUPS else group


def abbreviations(groups: Sequence[str]) -> str:
    """A key to the abbreviations among these names."""
    return " ".join(f"{name}: {_GROUPS[name]}." for name in groups if name in _GROUPS)


GLOSSARY = {
    "Age-standardised rate": "The rate that a group would have with the whole region's ages. A "
    "young group's crude death rate hides its risk.",
    "AIAN, NHPI": "American Indian or Alaska Native; Native Hawaiian or Pacific Islander.",
    "Attack rate": "The share of a group that has ever been infected.",
    "Baseline": "The run that a what-if is measured against. It is drawn dashed.",
    "Calibration": "Adjusting the unknown parameters until the model agrees with the reports.",
    "CFR prior": "The assumed deaths per infection, were infections spread over the region's "
    "ages. The realised rate differs, because infections concentrate in the young.",
    "χ² per observation": "The mean squared misfit, in units of the assumed error. Near 1 is a "
    "good fit; far above 1, a poor one.",
    "Cumulative error": "The sum of |model mean − reported| over the sum of reported cumulative "
    "deaths, across groups and reports.",
    "Coverage": "The share of a group that is vaccinated by the end of the roll-out.",
    "DAP, NDAP": "A disproportionately affected population, and one that is not. The label "
    "selects contact scalings; it describes circumstances, not people.",
    "Direct protection": "The illness that a vaccine prevents in those who take it, with the "
    "spread of infection left as it was. Fewer infections also protect others, indirectly.",
    "Effective reproduction number": "Infections caused by each case, after immunity and mixing. "
    "Above 1, infections grow.",
    "Ensemble, member": "Many runs of the model with different plausible parameters, and one "
    "of those runs.",
    "ESMDA": "Ensemble smoother with multiple data assimilation. It moves every member towards "
    "the data in several small steps.",
    "Herd immunity threshold": "The share ever infected when the effective number falls to 1.",
    "90% interval": "The range that holds the middle 90% of members. It covers uncertainty in "
    "the parameters, not errors in the model's structure.",
    "PRCC": "Partial rank correlation coefficient: how steadily an outcome follows one "
    "parameter once the others are allowed for, from −1 to 1.",
    "Prior, posterior": "What is assumed about a parameter before the data, and after them.",
    "Rate ratio": "A group's rate divided by the reference group's. 1 means no gap.",
    "Reference group": "The group that gaps are measured against: White residents, or else the "
    "best-off group with a tenth of the people, unless you choose another.",
    "R^A": "Relative contact rates between age bands.",
    "R^C": "Mixing between groups, where 1 is as much contact as within one's own.",
    "Rₜ(n)": "Transmission in group n on day t, before immunity and mixing.",
    "Suppressed count": "A small count published as a range, such as <5. It is not zero.",
    "Synthetic twin": "Reports made up from a known truth, to test whether calibration finds it.",
    "Unstable": "A group with under 30 deaths or admissions, whose rates are much left to chance.",
    "Weighted interval score": "A forecast's error, counting both misses and needless width. "
    "Lower is better.",
}
