"""Synthetic scenarios: the paper's two toys, and a twin of Connecticut whose truth is known."""

from datetime import date, timedelta
from functools import cache
from typing import Any

import numpy as np

from seirweb.models.multipop.ages import AGE_EDGES
from seirweb.models.multipop.solver import solve_by_age
from seirweb.sources import downloads, rtlive
from seirweb.studies.edits import edited
from seirweb.studies.multipop.fit import prior
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of
from seirweb.studies.multipop.scenario import Scenario
from seirweb.studies.multipop.scenario.groups import Course, Group
from seirweb.studies.multipop.scenario.observations import CountsByAge, Observations, Reports

TWIN = "CT-twin"
TWIN_NAME = "Synthetic twin of Connecticut"
# Each toy's name and the share of its people who are NDAP.
TOYS = {"toy-equal": ("Toy: two equal groups", 0.5), "toy-70-30": ("Toy: 70% NDAP, 30% DAP", 0.7)}
TABLE_9_POPULATION = (
    351159, 451246, 446344, 711752, 730547, 723663, 703830, 582495, 435834, 185480, 45230,
)  # fmt: skip

# The twin's truth: R_t(n) at turning days, and each group's factor from the lockdown on.
_TWIN_RT = {0: 3.3, 18: 3.1, 36: 0.7, 85: 0.68, 130: 0.95, 190: 1.05, 250: 1.45, 311: 1.15}
_TWIN_CASE_FRACTION = 0.2
_SOURCE = "synthetic reports, drawn from the model"
_TWIN_FACTORS = {"Black": 1.22, "Latinx": 1.28, "Asian": 0.95, "AIAN": 1.1, "Multiracial": 1.1}


def toy(code: str) -> Scenario:
    """Section 4.1 of Fleurantin et al., on Utah's dates. The total population is our choice."""
    name, ndap_share = TOYS[code]
    start, end = date(2020, 2, 29), date(2021, 1, 2)
    if path := downloads.find(downloads.RTLIVE):
        rt, origin = (
            rtlive.mean_rt(path, "UT", start, end),
            "rt.live's curve for Utah, as in the paper",
        )
    else:
        rt = _utah_rt()[: (end - start).days + 1]
        origin = "our own fit of Utah; the paper's rt.live curve is used once it is downloaded"

    def group(name: str, share: float, seed: float, cfr: float) -> Group:
        return Group(
            name=name,
            population=tuple(round(share * people, 1) for people in TABLE_9_POPULATION),
            dap=name == "DAP",
            cfr=cfr,
            cfr_spread=0,
            course=Course(exposed=seed, infectious=seed * 7 / 10, rt=rt),
        )

    return Scenario(
        region=code,
        name=name,
        synthetic=True,
        notes=(f"Both groups' R_t(n) is {origin}.",),
        start=start,
        lockdown=date(2020, 3, 17),
        reopening=date(2020, 5, 5),
        end=end,
        groups=(group("NDAP", ndap_share, 500, 0.009), group("DAP", 1 - ndap_share, 1000, 0.01)),
    )


@cache
def twin() -> Scenario:
    """Connecticut's people and dates, with deaths drawn from curves that the prior never saw."""
    labels = {"region": TWIN, "name": TWIN_NAME, "synthetic": True, "calibration": None}
    blank = edited(stored.load("CT").scenario, labels)
    truth = edited(
        blank,
        {f"groups.{group.name}.course": _true_course(blank, group) for group in blank.groups}
        | {f"groups.{name}.cfr_spread": 0 for name in blank.names},
    )
    rng = np.random.default_rng(0)
    members = members_of(truth, prior.given(truth, 1, rng))
    curves, by_age = solve_by_age(
        conditions_of(truth), members, ["deaths", "infections", "hospitalised"]
    )
    expected, infections, in_hospital = (
        curves[name][..., 0] for name in ("deaths", "infections", "hospitalised")
    )
    # Sundays and Wednesdays from 12 April, like the tracker.
    days = [day for day in range(45, truth.days) if day % 7 in (3, 6)]
    deaths = rng.poisson(np.diff(expected[days], axis=0, prepend=0)).cumsum(axis=0)
    reporting = truth.options.reporting
    found = _TWIN_CASE_FRACTION * infections[np.subtract(days, reporting.case_delay)]
    cases = rng.poisson(np.diff(found, axis=0, prepend=0)).cumsum(axis=0)
    dates = tuple(truth.start + timedelta(days=day) for day in days)

    def by_group(counts: np.ndarray) -> dict[str, Any]:
        return dict(zip(truth.names, counts.T.tolist(), strict=True))

    ages = by_group(rng.poisson(by_age["deaths"][..., 0].T))
    counts = {"deaths": deaths, "cases": cases, "hospital": rng.poisson(in_hospital[days])}
    observations = Observations.holding(
        {name: Reports(dates=dates, counts=by_group(each)) for name, each in counts.items()},
        source=_SOURCE,
        deaths_by_age=CountsByAge(source=_SOURCE, ages=AGE_EDGES[:-1], counts=ages),
    )
    return edited(blank, {"observations": observations, "truth": truth})


def _utah_rt() -> tuple[float, ...]:
    """Our first fit of Utah's R_t(n), averaged over residents."""
    utah = stored.load("UT", 1)
    by_group = np.median(utah.ensemble.rt_on(np.arange(utah.scenario.days)), axis=-1)
    curve = np.average(by_group, axis=1, weights=utah.scenario.populations.sum(axis=1))
    return tuple(curve.round(4).tolist())


def _true_course(scenario: Scenario, group: Group) -> Course:
    days = np.arange(scenario.days)
    shared = np.interp(days, list(_TWIN_RT), list(_TWIN_RT.values()))
    own = np.interp(days, [18, 36], [1, _TWIN_FACTORS.get(group.name, 1)])
    infectious = 5e-5 * group.size
    return Course(exposed=2 * infectious, infectious=infectious, rt=tuple((shared * own).round(4)))
