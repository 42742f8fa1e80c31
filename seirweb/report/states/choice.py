"""One measure for one group in every state, and what is said of it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from seirweb.errors import InputError
from seirweb.report.blocks import Report
from seirweb.report.multipop.finding.caveats import MUCH_UNKNOWN
from seirweb.report.multipop.words import residents
from seirweb.report.numbers import Show, is_clear, listed, long_date, plural, rough_count, times
from seirweb.sources import census, nchs, tracker
from seirweb.studies.base import USUAL_REFERENCE
from seirweb.studies.multipop.gaps import by_state
from seirweb.studies.multipop.regions import states
from seirweb.studies.statistics import UNSTABLE_BELOW, Interval

GROUPS = tuple(name for name in tracker.GROUPS if name != "Other")  # It has no denominator.
HARDEST_HIT = ""  # as a group: each state's own
# Why a state has no sound estimate.
DOUBTS = {
    "unstable": f"under {UNSTABLE_BELOW} deaths",
    "not followed": "the model misses its deaths",
    "not reported": "the state gives no count",
    "no fit": "no deaths by race",
}


@dataclass(frozen=True)
class Scale:
    """A measure. Its texts name the reference as {}."""

    label: str
    unit: str
    claim: str  # completes "... residents"; empty where nothing is compared
    show: Show
    edges: tuple[float, ...]  # between the map's classes; the first is "no gap", if it compares


_RATIOS = (1, 1.5, 2, 3, 4)
SCALES = {
    "standardised": Scale(
        "Death-rate ratio, at equal ages",
        "Times the {} death rate, at equal ages",
        "died at a clearly higher rate than {} residents, at equal ages",
        times,
        _RATIOS,
    ),
    "crude": Scale(
        "Death-rate ratio, crude",
        "Times the {} death rate, not allowing for age",
        "died at a clearly higher rate than {} residents, before allowing for age",
        times,
        _RATIOS,
    ),
    "rate": Scale(
        "Death rate",
        "Deaths per 100,000, not allowing for age",
        "",
        rough_count,
        (50, 100, 150, 200),
    ),
    "excess": Scale(
        "Excess deaths",
        "Deaths beyond those at {} rates, age for age",
        "had clearly more deaths than at {} rates, age for age",
        rough_count,
        (0, 100, 300, 1000, 3000),
    ),
    "infections": Scale(
        "Infection-rate ratio, inferred",
        "Times the {} infection rate, at equal ages",
        "had a clearly higher inferred infection rate than {} residents, at equal ages",
        times,
        _RATIOS,
    ),
}


@dataclass(frozen=True)
class Entry:
    code: str
    status: str  # "sound", or one of DOUBTS
    group: str = ""
    found: Interval | None = None

    @property
    def name(self) -> str:
        return states.STATES[self.code].name


@dataclass(frozen=True)
class Choice:
    group: str = HARDEST_HIT
    measure: str = "standardised"
    reference: str = USUAL_REFERENCE

    def __post_init__(self) -> None:
        if self.measure not in SCALES:
            raise InputError(f"There is no such measure. Choose from {', '.join(SCALES)}.")
        if self.reference not in GROUPS or self.group not in (HARDEST_HIT, *GROUPS):
            raise InputError(f"No state has that group. Choose from {', '.join(GROUPS)}.")
        if self.group == self.reference and self.scale.claim:
            raise InputError(f"{self.group} is the reference. Choose another group or reference.")

    @property
    def scale(self) -> Scale:
        return SCALES[self.measure]

    @property
    def unit(self) -> str:
        return self.scale.unit.format(self.reference)

    @property
    def who(self) -> str:
        return residents(self.group) if self.group else "the hardest-hit group"

    @cached_property
    def entries(self) -> list[Entry]:
        """Every state: the sound ones from the highest, then the rest by their reason."""
        order = ["sound", *DOUBTS]
        return sorted(
            map(self._entry, states.STATES),
            key=lambda e: (order.index(e.status), -e.found["q50"] if e.found else 0, e.name),
        )

    @cached_property
    def sound(self) -> list[tuple[Entry, Interval]]:
        return [(e, e.found) for e in self.entries if e.status == "sound" and e.found]

    def _entry(self, code: str) -> Entry:
        gaps = by_state.load().get(code)
        if gaps is None:
            return Entry(code, "no fit")
        # A group's own rate needs no reference.
        reference = self.group if self.group and not self.scale.claim else self.reference
        if not {reference, self.group or reference} <= gaps.statuses.keys():
            return Entry(code, "not reported")
        group = self.group or gaps.lead(reference)
        if group is None:
            return Entry(code, "unstable")
        statuses = {gaps.statuses[group], gaps.statuses[reference]}
        if "not followed" in statuses:
            return Entry(code, "not followed", group)
        status = "unstable" if "unstable" in statuses else "sound"
        return Entry(code, status, group, gaps.interval(self.measure, group, reference))


def report(choice: Choice) -> Report:
    fits = by_state.load()
    merged = sum("Latinx" not in gaps.statuses for gaps in fits.values())
    vague = [states.STATES[code].name for code in fits if fits[code].unknown_share > MUCH_UNKNOWN]
    caveats = [
        f"States class Latinx residents differently. In {merged}, deaths have no Latinx category "
        "and each race includes its Hispanic residents, so compare states with care.",
        f"Over {MUCH_UNKNOWN:.0%} of deaths have no known race in {listed(vague)}. Such deaths "
        "are left out everywhere.",
        "The hardest-hit group is the one, other than the reference, with the highest sound death "
        "rate at equal ages. Each state's own ages are its standard.",
        "Gaps are model estimates of differences in exposure and circumstance, not traits of a "
        "group. Infections are inferred from deaths, and are the least certain measure.",
    ]
    return Report(
        findings=[_headline(choice)],
        context=f"{_most_often(choice)}COVID-19 up to {long_date(states.END)}, with DC as a state.",
        withheld=not choice.sound,
        caveats=caveats,
        credits=[
            f"Deaths: {tracker.CREDIT}.",
            f"Deaths by age: {nchs.CREDIT}.",
            f"Populations: {census.CREDIT}.",
        ],
    )


def _most_often(choice: Choice) -> str:
    if choice.group or len(choice.sound) < 2:
        return ""
    [(group, count)] = Counter(entry.group for entry, _ in choice.sound).most_common(1)
    return f"That was most often {residents(group)}, in {plural(count, 'state')}. "


def _headline(choice: Choice) -> str:
    scale, sound = choice.scale, choice.sound
    if not sound:
        return f"No state has a sound estimate of this for {choice.who}."
    if not scale.claim:
        ends = [f"{scale.show(at['q50'])} in {e.name}" for e, at in (sound[-1], sound[0])]
        span = f"ran from {ends[0]} to {ends[1]}" if len(sound) > 1 else f"were {ends[0]}"
        return f"Among {choice.who}, deaths per 100,000 {span}."
    claim, none = scale.claim.format(choice.reference), scale.edges[0]
    if len(sound) == 1:
        [(entry, at)] = sound
        return (
            f"Only {entry.name} has a sound estimate for {choice.who}: {scale.show(at['q50'])} "
            f"({choice.unit[0].lower()}{choice.unit[1:]})."
        )
    above = sum(at["q50"] > none and is_clear(at, scale.show, none) for _, at in sound)
    count = {0: "none of the", len(sound): "all"}.get(above, f"{above} of the")
    return f"In {count} {len(sound)} states with a sound estimate, {choice.who} {claim}."
