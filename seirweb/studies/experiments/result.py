"""An experiment's calibrations together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from seirweb.displayed import Displayed
from seirweb.messages import Sentence
from seirweb.studies.base import ALL, summary_header
from seirweb.studies.experiments.outcome import MEASURES, VARIABLES, Outcome
from seirweb.studies.experiments.scenario import Experiment
from seirweb.studies.statistics import STATISTICS, series_table

_REPORTED = (*MEASURES, "attack_rate", "infection_rate_ratio", "death_rate_ratio")
_COLUMNS = ["date", "group", "variable", *STATISTICS]


@dataclass(frozen=True, eq=False, repr=False)
class ExperimentResult(Displayed):
    """Only `scenario`, `series`, `summary` and what is `Displayed` are public."""

    scenario: Experiment
    outcomes: dict[str, Outcome]  # by label

    @property
    def fits(self) -> dict[str, Outcome]:
        return {label: one for label, one in self.outcomes.items() if not one.facts.failure}

    @property
    def failures(self) -> dict[str, Sentence]:
        return {
            label: one.facts.failure for label, one in self.outcomes.items() if one.facts.failure
        }

    @cached_property
    def series(self) -> pd.DataFrame:
        """The table of series.csv. Each group is named with its fit, as `Connecticut: Black`."""
        tables = []
        for label, fit in self.fits.items():
            groups = [f"{label}: {name}" for name in (*fit.names, ALL)]
            bands = dict(zip(VARIABLES, fit.bands, strict=True))
            tables.append(series_table(fit.facts.dates, groups, bands))
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_COLUMNS)

    @cached_property
    def summary(self) -> dict[str, Any]:
        shown = {"name", "method", "chi_squared", "cumulative_error", "unknown_share"}
        return summary_header(self.scenario) | {
            "kind": self.scenario.kind,
            "fits": {
                label: fit.facts.model_dump(include=shown) | {"reference_group": fit.reference}
                for label, fit in self.fits.items()
            },
            "failures": {label: str(reason) for label, reason in self.failures.items()},
            "groups": {
                f"{label}: {name}": {"population": size}
                | {measure: fit.estimate(measure, name) for measure in _REPORTED}
                for label, fit in self.fits.items()
                for name, size in fit.facts.populations.items()
            },
        }
