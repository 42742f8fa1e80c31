"""Fitting a target to the public data, for the store."""

from seirweb.studies.edits import edited
from seirweb.studies.multipop.fit.calibrate import calibrate
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.regions.publishers import publisher_of
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.target import Target

_PACKAGED = Calibration(keep=stored.KEPT_MEMBERS)


def fit_of(target: Target, options: Calibration = _PACKAGED) -> stored.StoredFit:
    publisher = publisher_of(target)
    scenario = edited(publisher.build(target, None), {"calibration": options})
    verdicts, residents = publisher.record(target, scenario)
    return stored.StoredFit(
        scenario.model_copy(update={"observations": None}),
        *calibrate(scenario),
        stored.digests(scenario),
        verdicts,
        tuple(residents.tolist()),
    )


def regenerate() -> None:
    """Refit data/fits (`make stored-fits`)."""
    for target in (stored.STATES_2020 | stored.SEASONS).values():
        stored.save(fit_of(target), stored.PACKAGED)
