"""The findings of Fleurantin et al., each put as a comparison and tested under two methods."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from validation_common import fitted, saved, span

import seirweb
from seirweb.studies.multipop.regions import paper_regions
from seirweb.studies.multipop.run.result import Result

METHODS = ("paper-3", "recommended")
COMPARABLE, NO_APPRECIABLE = 1.5, 1.2  # our reading of the paper's words, as ratios


@dataclass(frozen=True)
class Fit:
    """Quantities by group, each with a value for every member."""

    result: Result
    method: str

    def rt(self, first: str = "start", last: str = "end") -> dict[str, np.ndarray]:
        days = np.arange(self._day(first), self._day(last))
        return self._named(self.result.ensemble.rt_on(days).mean(axis=0))

    def count(self, what: str, first: str = "", last: str = "end") -> dict[str, np.ndarray]:
        """New `deaths` or `infections`, to the nearest week."""
        days, totals = self.result.detail.days, self.result.detail.to_date[what]
        before, after = (
            totals[np.abs(days - self._day(d or "start")).argmin()] for d in (first, last)
        )
        return self._named(after - before if first else after)

    @property
    def infections(self) -> dict[str, np.ndarray]:
        return self.count("infections")

    @property
    def rates(self) -> dict[str, np.ndarray]:
        return {g.name: self.infections[g.name] / g.size for g in self.result.scenario.groups}

    @property
    def lockdown_rt(self) -> dict[str, np.ndarray]:
        return self.rt("lockdown", "reopening")

    @property
    def cfr(self) -> dict[str, np.ndarray]:
        return self._named(self.result.ensemble.cfr)

    def _day(self, when: str) -> int:
        """A field of the scenario, or a month and day of 2020."""
        scenario = self.result.scenario
        return scenario.day(getattr(scenario, when, None) or date.fromisoformat(f"2020-{when}"))

    def _named(self, values: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(self.result.scenario.names, values, strict=True))


# A finding holds where the first of every pair is above the second.
Pairs = list[tuple[Any, Any]]


def above(values: dict[str, np.ndarray], name: str, *others: str) -> Pairs:
    """Above the groups named, or else above all."""
    return [(values[name], values[other]) for other in others or set(values) - {name}]


def below(values: dict[str, np.ndarray], name: str, *others: str) -> Pairs:
    return [(low, high) for high, low in above(values, name, *others)]


def near(values: dict[str, np.ndarray], one: str, other: str, factor: float) -> Pairs:
    return [(factor * values[one], values[other]), (factor * values[other], values[one])]


def over_one(values: dict[str, np.ndarray], *names: str) -> Pairs:
    return [(values[name], 1.0) for name in names or values]


def under_one(values: dict[str, np.ndarray], *names: str) -> Pairs:
    return [(1.0, values[name]) for name in names or values]


def without(values: dict[str, np.ndarray], *names: str) -> dict[str, np.ndarray]:
    return {name: members for name, members in values.items() if name not in names}


def refit(fit: Fit, cfr: dict[str, float], spread: float = 0.1) -> Fit:
    """Connecticut with these CFR priors, after a piece-wise stage at 2% as in section 5."""
    changes: dict[str, Any] = {"calibration.paper.shift_cfr": 0.02}
    changes["calibration.paper.shift_cfr_spread"] = 0.1
    for name, mean in cfr.items():
        changes |= {f"groups.{name}.cfr": mean, f"groups.{name}.cfr_spread": spread}
    return Fit(seirweb.fit("CT", method=fit.method, changes=changes), fit.method)


def deadlier_means_slower(fit: Fit) -> Pairs:
    deadlier = refit(fit, dict.fromkeys(fit.cfr, 0.02))
    return [(fit.rt()[name], deadlier.rt()[name]) for name in ("White", "Black", "Latinx")]


def wide_prior_inflates(fit: Fit) -> Pairs:
    spread = 2.5 if fit.method == "paper-3" else 2.0  # the most that `recommended` takes
    return [(cfr, 0.025) for cfr in refit(fit, dict.fromkeys(fit.cfr, 0.02), spread).cfr.values()]


FINDINGS: list[tuple[str, str, Callable[[Fit], Pairs]]] = [
    ("AK", "AIAN residents are infected at a higher rate than White residents",
     lambda f: above(f.rates, "AIAN", "White")),
    ("AK", "NHPI infections outnumber Black infections",
     lambda f: above(f.infections, "NHPI", "Black")),
    ("AK", "White R_t(n) is the highest until mid-April",
     lambda f: above(f.rt("start", "04-15"), "White")),
    ("AK", "After mid-April, White R_t(n) is below AIAN R_t(n)",
     lambda f: below(f.rt("04-15"), "White", "AIAN")),
    ("AK", "Other's R_t(n) stays below 1", lambda f: under_one(f.rt(), "Other")),
    ("CA", "Latinx infections overtake White infections",
     lambda f: above(f.infections, "Latinx", "White")),
    ("CA", "Latinx deaths overtake White deaths after the reopening",
     lambda f: above(f.count("deaths", "reopening"), "Latinx", "White")),
    ("CA", "Latinx R_t(n) is above White R_t(n) on average",
     lambda f: above(f.rt(), "Latinx", "White")),
    ("CT", "Black infections outnumber Latinx infections",
     lambda f: above(f.infections, "Black", "Latinx")),
    ("CT", "Black and Latinx CFRs do not differ appreciably",
     lambda f: near(f.cfr, "Black", "Latinx", NO_APPRECIABLE)),
    ("CT", "White R_t(n) is the lowest in lockdown", lambda f: below(f.lockdown_rt, "White")),
    ("CT", "After the reopening, Latinx R_t(n) is below White and Black R_t(n)",
     lambda f: below(f.rt("reopening"), "Latinx", "White", "Black")),
    ("CT", "Section 5: a CFR prior of 2% lowers the large groups' R_t(n)", deadlier_means_slower),
    ("CT", "Section 5: a wide prior around 2% lifts every CFR above 2.5%", wide_prior_inflates),
    ("CT", "Section 5: with a narrow 2% for Black residents alone, their infections fall below "
     "Latinx infections", lambda f: below(refit(f, {"Black": 0.02}).infections, "Black", "Latinx")),
    ("DE", "In lockdown, White R_t(n) is below Black R_t(n)",
     lambda f: below(f.lockdown_rt, "White", "Black")),
    ("DE", "In lockdown, White R_t(n) is below Latinx R_t(n)",
     lambda f: below(f.lockdown_rt, "White", "Latinx")),
    ("DC", "Latinx infections overtake White infections",
     lambda f: above(f.infections, "Latinx", "White")),
    ("DC", "In lockdown, Latinx R_t(n) is above Black and White R_t(n)",
     lambda f: above(f.lockdown_rt, "Latinx", "Black", "White")),
    ("DC", "From the reopening to September, Black and Latinx R_t(n) are above 1",
     lambda f: over_one(f.rt("reopening", "09-01"), "Black", "Latinx")),
    ("DC", "From the reopening to September, White R_t(n) is below 1",
     lambda f: under_one(f.rt("reopening", "09-01"), "White")),
    ("HI", "NHPI R_t(n) is the highest in lockdown", lambda f: above(f.lockdown_rt, "NHPI")),
    ("HI", "Asian R_t(n) is the highest from the reopening to September",
     lambda f: above(f.rt("reopening", "09-01"), "Asian")),
    ("HI", "Every R_t(n) is below 1 in October", lambda f: under_one(f.rt("10-01", "11-01"))),
    ("HI", "Asian R_t(n) is the lowest in October",
     lambda f: below(f.rt("10-01", "11-01"), "Asian")),
    ("MD", "Latinx R_t(n) is the highest in lockdown", lambda f: above(f.lockdown_rt, "Latinx")),
    ("MD", "Every R_t(n) is above 1 in October and November",
     lambda f: over_one(f.rt("10-01", "12-01"))),
    ("MD", "Black and White infections are comparable from May to September",
     lambda f: near(f.count("infections", "05-01", "09-01"), "Black", "White", COMPARABLE)),
    ("MI", "White R_t(n) is the lowest in lockdown", lambda f: below(f.lockdown_rt, "White")),
    ("MI", "Black and White infections are comparable until May",
     lambda f: near(f.count("infections", last="05-01"), "Black", "White", COMPARABLE)),
    ("MI", "Black R_t(n) is above White R_t(n) on average",
     lambda f: above(f.rt(), "Black", "White")),
    ("UT", "White and Asian R_t(n) are the lowest on average",
     lambda f: below(without(f.rt(), "Asian"), "White") + below(without(f.rt(), "White"), "Asian")),
    ("UT", "AIAN R_t(n) is the highest from the reopening to July",
     lambda f: above(f.rt("reopening", "07-01"), "AIAN")),
    ("UT", "Other's R_t(n) is the highest from mid-August to October",
     lambda f: above(f.rt("08-15", "10-01"), "Other")),
    ("WA", "AIAN and NHPI R_t(n) are above 1 on average from the lockdown on",
     lambda f: over_one(f.rt("lockdown"), "AIAN", "NHPI")),
    ("WA", "In lockdown, Latinx R_t(n) is above all but AIAN and NHPI R_t(n)",
     lambda f: above(without(f.lockdown_rt, "AIAN", "NHPI"), "Latinx")),
]  # fmt: skip


def section() -> str:
    rows = [
        [code, text, method, *judged]
        for code, text, test in FINDINGS
        for method in METHODS
        if (judged := _judged(test, Fit(fitted(code, method), method)))
    ]
    link = saved("paper", ["region", "finding", "method", "holds", "share_of_members"], rows)
    verdicts = [[row[3] for row in rows if row[2] == method] for method in METHODS]
    first, second = (f"{each.count('yes')} of {len(each)}" for each in verdicts)
    return (
        f"`{METHODS[0]}` reproduces {first} [findings]({link}), and `{METHODS[1]}` {second}. "
        f"{_closeness()}"
    )


def _closeness() -> str:
    def error(code: str, method: str) -> float:
        return float(fitted(code, method).summary["fit"]["cumulative_error"])

    first, second, third = (f"{error('CT', f'paper-{n}'):.1%} by `paper-{n}`" for n in (1, 2, 3))
    regions = span((error(code, "paper-3") for code in paper_regions.REGIONS), ".1%")
    return (
        f"Connecticut's cumulative error is {first}, {second} and {third}, "
        f"which gives {regions} over the ten regions."
    )


def _judged(test: Callable[[Fit], Pairs], fit: Fit) -> tuple[str, str] | None:
    """By the ensemble's means, as the paper reads its figures; then the share of members.

    There is no verdict on a group that the fit lacks.
    """
    try:
        pairs = test(fit)
    except KeyError as error:
        if error.args != ("Other",):  # The census has no such category.
            raise
        return None
    holds = all(np.nanmean(high) > np.nanmean(low) for high, low in pairs)
    share = np.all([high > low for high, low in pairs], axis=0).mean()
    return "yes" if holds else "no", f"{share:.2f}"
