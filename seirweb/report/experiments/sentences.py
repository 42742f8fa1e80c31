"""An experiment in plain sentences, which claim a difference only if its interval is clear."""

from collections.abc import Sequence

from seirweb.report import numbers
from seirweb.report.glossary import spelled
from seirweb.report.multipop.words import residents
from seirweb.report.numbers import is_clear, listed, number, people, percent, phrase, ratio
from seirweb.sources import tracker
from seirweb.studies.experiments.outcome import Outcome
from seirweb.studies.experiments.result import ExperimentResult
from seirweb.studies.statistics import Interval, estimate

AS_GOOD = 1.25  # A χ² within this factor of the best counts as about as good.


def is_steady(fit: Outcome, group: str) -> bool:
    """Whether the group's estimate is sound. Version 0.2's results go by its deaths alone."""
    if fit.facts.sound_groups is not None:
        return group in fit.facts.sound_groups
    return group in fit.names and fit.estimate("deaths", group)["q50"] >= numbers.UNSTABLE_BELOW


def has_gap(fit: Outcome, group: str) -> bool:
    return group != fit.reference and is_steady(fit, group) and is_steady(fit, fit.reference)


def compared_groups(result: ExperimentResult) -> list[str]:
    """The groups that are set against the reference, those with most deaths first.

    In one region a group must have deaths enough in every fit; among states, in any.
    """
    fits = list(result.fits.values())
    enough = any if result.scenario.kind == "states" else all
    deaths = {
        name: sum(fit.estimate("deaths", name)["q50"] for fit in fits if has_gap(fit, name))
        for name in dict.fromkeys(name for fit in fits for name in fit.names)
        if enough(has_gap(fit, name) for fit in fits)
    }
    return sorted(deaths, key=deaths.__getitem__, reverse=True)


def misfits_compare(result: ExperimentResult) -> bool:
    """Whether the fits' χ² can be compared, having the same data and the same error model."""
    first, *rest = (
        (facts.method == "recommended", facts.weighing, facts.dates[-1])
        for facts in (fit.facts for fit in result.fits.values())
    )
    return all(other == first for other in rest)


def findings(result: ExperimentResult, lead: str) -> list[str]:
    """What follows the headline, which is about the deaths of `lead`."""
    kind = result.scenario.kind
    groups = sorted(compared_groups(result), key=lambda name: name != lead)
    gaps = [_gap(result, name) for name in groups[: 4 if kind == "states" else 2]]
    if kind == "mixing":
        found = [_best_mixing(result), _rt_under_mixing(result), *gaps]
    elif kind == "priors":
        found = [*gaps, _head_to_head(result, groups), _infections(result), _best_prior(result)]
    else:
        found = gaps
    return [text for text in found if text]


def verdict(result: ExperimentResult) -> str:
    errors = [fit.facts.cumulative_error for fit in result.fits.values()]
    span = " to ".join(dict.fromkeys(f"{error:.1%}" for error in (min(errors), max(errors))))
    return f"Running totals of deaths are off by {span} on average."


def basis(result: ExperimentResult) -> str:
    fits, fitting = [fit.facts for fit in result.fits.values()], result.scenario.fitting
    kept = max(fit.members.shape[-1] for fit in result.fits.values())
    origin = ""
    if all(fit.is_stored for fit in result.fits.values()):
        origin = " These are stored results; with the public data, a run refits them."
    return (
        f"{numbers.plural(len(fits), 'ESMDA calibration')} "
        f"({listed(sorted({facts.method for facts in fits}))}; {fitting.members:,} model runs in "
        f"each of {numbers.plural(fitting.steps, 'step')}, seed {fitting.seed}). Intervals are "
        f"from {kept:,} model runs of each.{origin}"
    )


def data_gaps(result: ExperimentResult) -> list[str]:
    fits = list(result.fits.values())
    shares = [fit.facts.unknown_share for fit in fits if fit.facts.unknown_share is not None]
    found = []
    if shares:
        span = " to ".join(dict.fromkeys(percent(share) for share in (min(shares), max(shares))))
        fate = "left out" if result.scenario.fitting.unknown == "left-out" else "shared out"
        found.append(f"{span} of deaths have no known race and are {fate}.")
    if any(not is_steady(fit, name) for fit in fits for name in fit.names):
        found.append(
            f"Groups with under {numbers.UNSTABLE_BELOW} deaths, or that the model does not "
            "follow, are marked unstable in the tables and are in no finding."
        )
    if result.scenario.kind == "states":
        found.append(
            "States report differently. Where deaths have no Latinx category, White includes "
            "Hispanic residents, which narrows the other groups' gaps."
        )
    return found


def credits(result: ExperimentResult) -> list[str]:
    fits = [fit.facts for fit in result.fits.values()]
    sources = dict.fromkeys(facts.source for facts in fits)
    found = [f"Deaths: {tracker.CREDIT if name == tracker.NAME else name}." for name in sources]
    found += [f"R_t prior: {name}." for name in {facts.rt_source for facts in fits} if name]
    return [*found, "Model and experiments: Fleurantin et al. (2021)."]


def _gap(result: ExperimentResult, group: str) -> str:
    """How one group's infection rate stands to the reference's, over all the fits."""
    fits = {label: fit for label, fit in result.fits.items() if has_gap(fit, group)}
    gaps = {label: fit.estimate("infection_rate_ratio", group) for label, fit in fits.items()}
    reference = next(iter(fits.values())).reference
    ordered = sorted(gaps, key=lambda label: gaps[label]["q50"])
    low, high = (phrase(gaps[label], ratio, "times") for label in (ordered[0], ordered[-1]))
    if len(gaps) == 1:
        return f"{residents(group)} were infected at {low} the {reference} rate."
    across = result.scenario.kind == "states"
    noun = "states with enough deaths" if across else "fits"
    tally = _tally(list(gaps.values()), f"the {reference} rate", noun)
    return (
        f"The inferred {spelled(group)} infection rate is {tally}, from {low} "
        f"{under(result, ordered[0])} to {high} {under(result, ordered[-1])}."
    )


def _tally(ratios: Sequence[Interval], other: str, noun: str) -> str:
    """A count of ratios by verdict: "above the White rate in 7 of 9 fits and below it in 2"."""
    clear = [found["q50"] > 1 for found in ratios if is_clear(found, ratio, 1)]
    counts = (sum(clear), len(clear) - sum(clear), len(ratios) - len(clear))
    words = ("above", "below", "not clearly different from")
    (word, count), *rest = [pair for pair in zip(words, counts, strict=True) if pair[1]]
    first = f"{word} {other} in {f'{count} of' if rest else 'all'} {len(ratios)} {noun}"
    return listed([first, *(f"{word} it in {count}" for word, count in rest)])


def _head_to_head(result: ExperimentResult, groups: list[str]) -> str:
    """Which of the two leading groups had more infections, as the paper's section 5 asks."""
    pair = groups[:2]
    if len(pair) < 2 or len(result.fits) < 2:
        return ""
    ratios = [
        estimate(fit.values("infections", pair[0]) / fit.values("infections", pair[1]))
        for fit in result.fits.values()
    ]
    tally = _tally(ratios, f"the {pair[1]} number", "fits")
    return f"The number of {residents(pair[0])} infected is {tally}."


def _infections(result: ExperimentResult) -> str:
    totals = {label: estimate(fit.total("infections")) for label, fit in result.fits.items()}
    if len(totals) < 2:
        return ""
    ordered = sorted(totals, key=lambda label: totals[label]["q50"])
    low, high = (
        f"{phrase(totals[label], people)} {under(result, label)}"
        for label in (ordered[0], ordered[-1])
    )
    return f"The same deaths give infections from {low} to {high}."


def _best_prior(result: ExperimentResult) -> str:
    if len(result.fits) < 2 or not misfits_compare(result):
        return ""
    best, near = _best(result)
    chi = number(result.fits[best].facts.chi_squared)
    text = f"The closest fit is {under(result, best)}, with χ² {chi} per observation"
    if not (others := [f"“{label}”" for label in near if label != best]):
        return f"{text}."
    return f"{text}. Within a quarter of that: {listed(others)}."


def _best_mixing(result: ExperimentResult) -> str:
    best, near = _best(result)
    chi = {label: fit.facts.chi_squared for label, fit in result.fits.items()}
    text = f"Deaths in {_place(result)} are fitted"
    if len(near) == len(chi):
        span = " to ".join(dict.fromkeys(number(f(chi.values())) for f in (min, max)))
        return f"{text} about equally well at every mixing level tried (χ² {span} per observation)."
    worst = max(chi, key=chi.__getitem__)
    also = [level(label) for label in near if label != best]
    return (
        f"{text} best at mixing {level(best)} (χ² {number(chi[best])} per observation)"
        f"{f', about as well at {listed(also)},' if also else ''} and worst at {level(worst)} "
        f"(χ² {number(chi[worst])})."
    )


def _rt_under_mixing(result: ExperimentResult) -> str:
    labels = list(result.fits)
    if len(labels) < 2:
        return ""
    ends = [result.fits[label] for label in (labels[0], labels[-1])]
    name = ends[0].reference
    apart, mixed = (fit.estimate("mean_rt", name) for fit in ends)
    first, last = phrase(apart, number), phrase(mixed, number)
    why = " Mixing adds contacts and removes none, so the same deaths need less spread in a group."
    return (
        f"{name} residents' average Rₜ(n) from the lockdown on is {first} at mixing "
        f"{level(labels[0])} and {last} at {level(labels[-1])}."
        f"{why if mixed['q95'] < apart['q05'] else ''}"
    )


def level(label: str) -> str:
    """A mixing level without an exponent."""
    return f"{float(label):.12f}".rstrip("0").rstrip(".") if float(label) >= 1e-9 else label


def _best(result: ExperimentResult) -> tuple[str, list[str]]:
    """The label of the fit with the least χ², and the labels of all that are about as good."""
    chi = {label: fit.facts.chi_squared for label, fit in result.fits.items()}
    best = min(chi, key=chi.__getitem__)
    return best, [label for label in chi if chi[label] <= AS_GOOD * chi[best]]


def _place(result: ExperimentResult) -> str:
    name = next(iter(result.fits.values())).facts.name
    return f"the {name}" if name.startswith("District of") else name


def under(result: ExperimentResult, label: str) -> str:
    if result.scenario.kind == "mixing":
        return f"at mixing {level(label)}"
    return f"in {label}" if result.scenario.kind == "states" else f"under “{label}”"
