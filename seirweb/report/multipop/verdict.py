"""How far to trust a fit, in plain words."""

from seirweb.report.numbers import percent
from seirweb.studies.multipop.fit_report import FitReport
from seirweb.studies.multipop.result import Result

# Our own limits: (cumulative error, χ² per observation, share of weeks in their 90% intervals).
GOOD, FAIR = (0.05, 2.0, 0.8), (0.25, 3.0, 0.6)


def is_poor(result: Result) -> bool:
    return result.fit is not None and not _is_within(result, result.fit, FAIR)


def verdict(result: Result) -> str:
    """How good the calibration behind the result is, in words; empty if there was none."""
    result, fit = result.baseline or result, result.fit
    if fit is None:
        return ""
    if is_poor(result):
        grade = "The fit is poor. Do not rely on it; check the data, or try other priors."
    else:
        grade = f"The fit is {'good' if _is_within(result, fit, GOOD) else 'fair'}."
    sentences = [grade, _closeness(fit), *_doubts(result, fit)]
    if "serosurvey" not in result.scenario.options.also:
        sentences.append(
            "Matching deaths does not prove the number of infections, which rests on the fatality "
            "prior; a serosurvey would test it."
        )
    return " ".join(sentences)


def _is_within(result: Result, fit: FitReport, limits: tuple[float, float, float]) -> bool:
    error, chi_squared, coverage = limits
    return (
        _error(fit) <= error
        # The paper's errors are a few deaths however many died, so its χ² grows with the region.
        and (
            result.scenario.options.follows_paper
            or fit.chi_squared_per_observation[-1] <= chi_squared
        )
        and (fit.coverage is None or fit.coverage >= coverage)
    )


def _closeness(fit: FitReport) -> str:
    if fit.series and all(series.cumulative_error is None for series in fit.series):
        return "Every count of deaths above zero is suppressed, so closeness is hard to judge."
    text = f"Running totals of deaths are off by {fit.cumulative_error:.1%} on average"
    if fit.coverage is not None:
        text += f", and {percent(fit.coverage)} of weekly counts fall in their 90% intervals"
    if _error(fit) < 0.75 * fit.cumulative_error - 0.005:
        text += (
            f". Against the repaired totals the error is {_error(fit):.1%}: the rest comes from "
            "reports that were out of date, reclassified or made in a batch"
        )
    return f"{text}."


def _error(fit: FitReport) -> float:
    """The cumulative error against the repaired counts, where the fit recorded that."""
    return fit.cumulative_error if fit.repaired_error is None else fit.repaired_error


def _doubts(result: Result, fit: FitReport) -> list[str]:
    scenario = result.scenario
    missed = [
        f"{series.measure} ({series.group})"
        for series in fit.series
        if series.covered < FAIR[2] * series.intervals
        or (series.chi_squared_per_observation > FAIR[1] and not scenario.options.follows_paper)
    ]
    found = [f"Week by week, the model does not follow these series: {', '.join(missed)}."]
    return found if missed else []
