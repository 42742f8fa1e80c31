"""Numbers, dates and intervals as every sentence and table prints them."""

from collections.abc import Callable, Sequence
from datetime import date

from seirweb.report.blocks import Cell
from seirweb.studies.statistics import UNSTABLE_BELOW as UNSTABLE_BELOW
from seirweb.studies.statistics import Interval

Show = Callable[[float], str]  # how to print a number, such as `people` or `percent`


def long_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def people(count: float) -> str:
    """A count to three significant figures: the models support no more."""
    return _count(count, 3)


def rough(value: float) -> str:
    """Two significant figures, as in a headline."""
    rounded = float(f"{value:.2g}")
    decimals = 0 if abs(rounded) >= 10 or not rounded else 1 if abs(rounded) >= 1 else 2
    return _minus(f"{rounded:,.{decimals}f}")


def rough_count(count: float) -> str:
    return _count(count, 2)


def _count(count: float, figures: int) -> str:
    """Rounded once, so that 16.51 is 17 to any number of figures."""
    kept = float(f"{count:.{figures}g}") if abs(count) >= 10**figures else count
    return f"{round(kept):,}".replace("-", "−")


def rough_percent(fraction: float) -> str:
    return f"{rough_count(100 * fraction) if abs(fraction) >= 0.01 else rough(100 * fraction)}%"


def times(value: float) -> str:
    return f"{rough(value)}×"


def with_sign(show: Show) -> Show:
    return lambda value: f"+{show(value)}" if value > 0 and show(value) != show(0) else show(value)


def signed(count: float) -> str:
    return f"+{people(count)}" if round(count) > 0 else people(count)


def number(value: float) -> str:
    if abs(value) >= 99.95:
        return people(value)
    return _minus(f"{value:.{1 if abs(value) >= 9.995 else 2}f}")


def percent(fraction: float) -> str:
    return _minus(f"{fraction:.{0 if abs(fraction) >= 0.0995 or not fraction else 1}%}")


def ratio(value: float) -> str:
    return _minus(f"{value:.2f}")


STYLES: dict[str, Show] = {"people": people, "percent": percent, "ratio": ratio, "number": number}


def cell(low: float, middle: float, high: float, show: Show) -> Cell:
    least, most = show(low), show(high)
    return show(middle), "" if least == most else f"{least} to {most}"


def estimate_cell(found: Interval, show: Show, scale: float = 1.0) -> Cell:
    return cell(found["q05"] * scale, found["q50"] * scale, found["q95"] * scale, show)


def optional_cell(found: Interval | None, show: Show) -> Cell:
    return estimate_cell(found, show) if found else ("No estimate", "")


def interval(found: Interval, show: Show) -> str:
    """The brackets that follow a median in a sentence, with the space before them."""
    span = estimate_cell(found, show)[1]
    return f" (90% interval {span})" if span else ""


def phrase(found: Interval, show: Show, unit: str = "") -> str:
    """A median, its unit and its interval, such as "120 deaths (90% interval 90 to 150)"."""
    return f"{show(found['q50'])} {unit}".rstrip() + interval(found, show)


def is_clear(found: Interval, show: Show, none: float = 0.0) -> bool:
    """Whether the interval, also as printed, leaves out `none`, the value for no difference."""
    low, high = found["q05"], found["q95"]
    return (low > none or high < none) and show(none) not in (show(low), show(high))


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def plain_cells(*texts: str) -> list[Cell]:
    return [(text, "") for text in texts]


def _minus(text: str) -> str:
    return text.replace("-", "−" if text.strip("-0.%") else "") if "-" in text else text
