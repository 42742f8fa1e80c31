"""Every disparity measure by group, as numbers for a DataFrame."""

from typing import Any

import numpy as np

from seirweb.report.headlines import estimate_if_any
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.studies.multipop.run.result import Result

_NONE = dict.fromkeys(("q05", "q50", "q95"), np.nan)


def by_group(reference: str | None, result: Result) -> dict[str, dict[str, Any]]:
    """As on the page, a group that the model does not follow is compared with nobody."""
    shown = LabelledGaps.of(result, reference)
    burden = shown.burden
    crude = burden.crude()
    standardised = burden.standardised() if result.scenario.has_ages else crude * np.nan
    own = {shown.outcome: burden.total(), "share": burden.share(), "rate": crude}
    compared = {
        "standardised_rate": standardised,
        "rate_ratio": shown.ratios(crude),
        "standardised_ratio": shown.ratios(standardised),
        "rate_difference": shown.differences(crude),
        "standardised_difference": shown.differences(standardised),
        f"excess_{shown.outcome}": shown.excess,
        "infection_rate_ratio": shown.ratios(burden.crude("infections")),
    }
    rows = {}
    for index, name in enumerate(shown.names):
        is_compared = index in (shown.reference, *shown.comparable)
        rows[name] = {
            "population": float(burden.sizes[index]),
            **{key: estimate_if_any(members[index]) or _NONE for key, members in own.items()},
            **{
                key: (is_compared and estimate_if_any(members[index])) or _NONE
                for key, members in compared.items()
            },
            "standing": "not calibrated" if is_prior_only(result) else shown.status(index),
            "reference": shown.reference_name,
        }
    return rows
