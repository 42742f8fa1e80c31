"""The paper's experiments and ours, with the figures that the paper printed."""

from dataclasses import dataclass

from seirweb.studies.experiments.scenario import Experiment, Fitting, Prior
from seirweb.studies.experiments.trials import Trial
from seirweb.studies.multipop.regions import paper_regions
from seirweb.studies.multipop.regions.states import STATES
from seirweb.studies.multipop.scenario.calibration import MethodName

LEVELS = (1e-5, 1e-4, 1e-3, 1e-2, 0.1, 0.6, 1.0)

_ONE_STAGE = "calibration.paper.shift_first=false; calibration.paper.continuous_sd=1.5"
_SHIFT_AT_2 = "calibration.paper.shift_cfr=0.02; calibration.paper.shift_cfr_spread=0.1"
_TABLE_GROUPS = ("Asian", "Black", "Latinx", "Multiracial", "Other", "White")


@dataclass(frozen=True)
class Published:
    """A pair of columns in Tables 4 to 7 of Fleurantin et al."""

    prior: Prior
    chi_squared: float  # divided by a number of steps, so only its order compares with ours
    posterior: tuple[float, ...]

    @property
    def cfr(self) -> dict[str, float]:
        return dict(zip(_TABLE_GROUPS, self.posterior, strict=True))


def _prior(label: str, cfr: float, sd: float, settings: str = "", black: float = 0) -> Prior:
    """`black` is the sd of Black residents' own prior of 2%."""
    own = {"group": "Black", "group_cfr": 0.02, "group_cfr_sd": black} if black else {}
    return Prior(name=label, cfr=cfr, cfr_sd=sd, settings=settings, **own)


# Table 4 prints its prior and sd ten times too large.
PUBLISHED = (
    Published(_prior("Table 4: 0.9%, narrow", 0.009, 0.0009),
              31, (0.0089, 0.0100, 0.0090, 0.0093, 0.0094, 0.0094)),
    Published(_prior("Table 5: 0.9%, wide", 0.009, 0.05, _ONE_STAGE),
              112, (0.0074, 0.0126, 0.0213, 0.0103, 0.0065, 0.0229)),
    Published(_prior("Table 5: 2%, wide", 0.02, 0.05, _ONE_STAGE),
              92, (0.0093, 0.0157, 0.0246, 0.0104, 0.0042, 0.0271)),
    Published(_prior("Table 5: 0.1%, wide", 0.001, 0.03, _ONE_STAGE),
              87, (0.0070, 0.0084, 0.0147, 0.0086, 0.0065, 0.0134)),
    Published(_prior("Table 6: 2%, wide", 0.02, 0.05, _SHIFT_AT_2),
              89, (0.0282, 0.0337, 0.0317, 0.0316, 0.0299, 0.0259)),
    Published(_prior("Table 6: 2%, narrow", 0.02, 0.002, _SHIFT_AT_2),
              41, (0.0199, 0.0199, 0.0200, 0.0202, 0.0204, 0.0195)),
    Published(_prior("Table 7: Black 2%, one stage", 0.009, 0.05, _ONE_STAGE, black=0.05),
              302, (0.0101, 0.0226, 0.0211, 0.0097, 0.0053, 0.0248)),
    Published(_prior("Table 7: Black 2%, narrow", 0.009, 0.0009, _SHIFT_AT_2, black=0.002),
              38, (0.0091, 0.0201, 0.0092, 0.0092, 0.0093, 0.0090)),
    Published(_prior("Table 7: Black 2%, wide", 0.009, 0.05, _SHIFT_AT_2, black=0.05),
              83, (0.0249, 0.0371, 0.0299, 0.0285, 0.0234, 0.0256)),
)  # fmt: skip


def published(trial: Trial) -> Published | None:
    """The paper's result for this very calibration, at whatever ensemble size."""
    if (trial.region, trial.fitting.method) != ("CT", "paper-3"):
        return None
    return next((row for row in PUBLISHED if row.prior == trial.prior), None)


def _sweep(method: MethodName) -> Experiment:
    fitting = Fitting(method=method)
    return Experiment(
        name="Mixing sweep", kind="mixing", region="DC", levels=LEVELS, fitting=fitting
    )


def _comparison(method: MethodName, *priors: Prior) -> Experiment:
    fitting = Fitting(method=method)
    return Experiment(name="Comparison of priors", kind="priors", priors=priors, fitting=fitting)


def _tables(*numbers: int) -> Experiment:
    wanted = tuple(f"Table {number}" for number in numbers)
    priors = [row.prior for row in PUBLISHED if row.prior.name.startswith(wanted)]
    return _comparison("paper-3", *priors)


def _states(*codes: str) -> Experiment:
    return Experiment(name="Many states", kind="states", states=codes)


# Each preset's label and experiment, by code.
PRESETS = {
    "ct-cfr": ("CFR priors: the paper's Tables 4-7 (CT)", _tables(4, 5, 6, 7)),
    "ct-table-5": ("Table 5: wide CFR priors (CT)", _tables(4, 5)),
    "ct-table-6": ("Table 6: a CFR of 2% (CT)", _tables(4, 6)),
    "ct-table-7": ("Table 7: a higher CFR for one group (CT)", _tables(4, 7)),
    "ct-cfr-recommended": (
        "CFR priors, recommended method (CT)",
        _comparison(
            "recommended",
            _prior("0.9%, narrow", 0.009, 0.0009),
            _prior("0.9%, wide", 0.009, 0.009),
            _prior("2%, narrow", 0.02, 0.002),
            _prior("2%, wide", 0.02, 0.02),
            _prior("Black 2%, narrow", 0.009, 0.0009, black=0.002),
        ),
    ),
    "ct-methods": (
        "The four methods (CT)",
        _comparison(
            "recommended",
            Prior(name="Recommended"),
            Prior(name="Paper's approach 1", method="paper-1"),
            Prior(name="Paper's approach 2", method="paper-2"),
            Prior(name="Paper's approach 3", method="paper-3"),
        ),
    ),
    "dc-mixing": ("Mixing sweep: the paper's Figure 5 (DC)", _sweep("paper-3")),
    "dc-mixing-recommended": (
        "Mixing sweep, recommended method (DC)",
        _sweep("recommended"),
    ),
    "ten-regions": ("The paper's ten regions", _states(*paper_regions.REGIONS)),
    "all-states": ("Every state", _states(*STATES)),
}
