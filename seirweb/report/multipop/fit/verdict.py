"""How far to trust a fit, in plain words."""

from seirweb.report.numbers import percent
from seirweb.studies.multipop.run.fit_report import FitReport
from seirweb.studies.multipop.run.result import Result

# Our own limits: (cumulative error, χ² per observation, share of weeks in their 90% intervals).
GOOD, FAIR = (0.05, 2.0, 0.8), (0.25, 3.0, 0.6)
_STEEP_FIRST_WAVE = 3.0


def is_poor(result: Result) -> bool:
    return result.fit is not None and not _is_within(result, result.fit, FAIR)


def short_verdict(result: Result) -> str:
    result, fit = result.baseline or result, result.fit
    if fit is None:
        return "Not calibrated: this run is fitted to no data."
    return f"{_grade(result, fit)} {_closeness(result, fit)}"


def verdict(result: Result) -> str:
    """How good the calibration behind the result is, in words; empty if there was none."""
    result, fit = result.baseline or result, result.fit
    if fit is None:
        return ""
    sentences = [short_verdict(result), *_after_repairs(fit), *_doubts(result, fit)]
    if "serosurvey" not in result.scenario.options.also:
        sentences.append(
            f"Matching {result.scenario.outcome} does not prove the number of infections, which "
            "rests on the assumed severity; a serosurvey would test it."
        )
    return " ".join(sentences)


def infections_doubt(result: Result) -> str:
    """Why the number infected cannot be relied on, if it cannot."""
    fit = result.fit
    if not fit or fit.early_fatality["q50"] <= _STEEP_FIRST_WAVE or "serosurvey" in fit.measures:
        return ""
    return (
        "Do not rely on the number infected. The fit takes first-wave infections to have been "
        f"{fit.early_fatality['q50']:.1f} times as deadly as later ones, which deaths cannot "
        "confirm. If they were not, far more people were infected."
    )


def _grade(result: Result, fit: FitReport) -> str:
    if is_poor(result):
        return "The fit is poor: do not rely on it."
    return f"The fit is {'good' if _is_within(result, fit, GOOD) else 'fair'}."


def _is_within(result: Result, fit: FitReport, limits: tuple[float, float, float]) -> bool:
    error, chi_squared, coverage = limits
    return (
        _error(fit) <= error
        and not _is_misfit(result, fit.chi_squared_per_observation[-1], chi_squared)
        and (fit.coverage is None or fit.coverage >= coverage)
    )


def _is_misfit(result: Result, chi_squared: float, limit: float) -> bool:
    # The paper's errors are a few deaths however many died, so its χ² grows with the region.
    return chi_squared > limit and not result.scenario.method.fits_running_totals


def _closeness(result: Result, fit: FitReport) -> str:
    outcome = result.scenario.outcome
    if _is_all_suppressed(fit):
        return f"Every count of {outcome} above zero is suppressed, so closeness is hard to judge."
    text = f"Running totals of {outcome} are off by {fit.cumulative_error:.1%} on average"
    if fit.coverage is not None:
        text += f", and {percent(fit.coverage)} of weekly counts fall in their 90% intervals"
    return f"{text}."


def _is_all_suppressed(fit: FitReport) -> bool:
    return bool(fit.series) and all(series.cumulative_error is None for series in fit.series)


def _after_repairs(fit: FitReport) -> list[str]:
    if _is_all_suppressed(fit) or _error(fit) >= 0.75 * fit.cumulative_error - 0.005:
        return []
    return [
        f"Against the repaired totals the error is {_error(fit):.1%}: the rest comes from reports "
        "that were out of date, reclassified or made in a batch."
    ]


def _error(fit: FitReport) -> float:
    """The cumulative error against the repaired counts, where the fit recorded that."""
    return fit.cumulative_error if fit.repaired_error is None else fit.repaired_error


def _doubts(result: Result, fit: FitReport) -> list[str]:
    missed = [
        f"{series.measure} ({series.group})"
        for series in fit.series
        if series.covered < FAIR[2] * series.intervals
        or _is_misfit(result, series.chi_squared_per_observation, FAIR[1])
    ]
    found = [f"Week by week, the model does not follow these series: {', '.join(missed)}."]
    return found if missed else []
