"""What the disparity tab's sentences, tables and figures share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seirweb.report import numbers, style
from seirweb.report.blocks import Cell, Rows
from seirweb.report.glossary import abbreviations
from seirweb.report.headlines import estimate_if_any
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.fit.standings import NOT_ESTIMATED, doubts, not_followed
from seirweb.report.multipop.words import Words, at_equal_ages
from seirweb.report.numbers import (
    Show,
    cell,
    long_date,
    number,
    plain_cells,
    with_sign,
)
from seirweb.studies.base import ALL
from seirweb.studies.multipop.gaps.gaps import Gaps
from seirweb.studies.multipop.policy.effects import Effects
from seirweb.studies.multipop.policy.readings import rests_on_division
from seirweb.studies.statistics import Centre, estimate

# More rows would not fit a slide. A figure's table has every group.
MOST_GROUPS_DRAWN = 10
MISSING: Cell = ("", "not available")
_ONE_READING = "These numbers take this fit’s division into exposure and severity as given."

Column = Callable[[int], Cell]  # from a group's position


@dataclass(frozen=True, eq=False)
class LabelledGaps(Gaps):
    """The gaps, with how the groups are labelled and which are left out of claims and figures."""

    def status(self, index: int) -> str:
        return self.result.standings[self.names[index]].status

    def is_steady(self, index: int) -> bool:
        return self.status(index) == "sound"

    @cached_property
    def comparable(self) -> list[int]:
        """The other groups that the model follows, if it follows the reference."""
        missed = not_followed(self.result, self.reference_name)
        return [index for index in self.others if self.names[index] not in missed]

    @cached_property
    def steady_others(self) -> list[int]:
        """The groups that a sentence may compare with the reference, largest first."""
        if not self.is_steady(self.reference) or is_prior_only(self.result):
            return []
        return self.by_size(filter(self.is_steady, self.others))

    @property
    def everyone(self) -> list[int]:
        return [self.reference, *self.others]

    @cached_property
    def colours(self) -> list[str]:
        return list(style.colours(self.names).values())

    @property
    def by_the_end(self) -> str:
        return f"by {long_date(self.result.scenario.end)}"

    @cached_property
    def lead(self) -> int | None:
        """The group that the headline is about: the hardest hit of `steady_others`."""
        return next((index for index in self.hardest_first if index in self.steady_others), None)

    @cached_property
    def words(self) -> Words:
        return Words.of(self.result.scenario)

    @property
    def rate(self) -> str:
        """The name of the rate that gaps are measured in."""
        kind = "age-standardised " if self.result.scenario.has_ages else ""
        return f"{kind}{self.words.one} rate"

    @property
    def rate_of_reference(self) -> str:
        return f"the {self.reference_name} rate{at_equal_ages(self.result.scenario)}"

    @cached_property
    def effects(self) -> Effects:
        return Effects(self)

    @property
    def is_firm(self) -> bool:
        """False for a what-if whose numbers are no finding."""
        return not self.result.baseline or self.effects.is_firm

    @property
    def inseparable(self) -> str:
        """How far the division of a gap into infection and severity can be trusted."""
        if not self.result.divides_gaps:
            return self.undivided
        danger = self.words.danger
        return (
            f"The division between infection and {danger} rests on the prior for {danger} and, "
            "where they are fitted, on each group's cases."
        )

    @property
    def undivided(self) -> str:
        return (
            f"{self.outcome.title()} alone cannot tell whether a group was infected more often "
            "or fell more severely ill."
        )

    def by_size(self, groups: Iterable[int]) -> list[int]:
        return sorted(groups, key=lambda index: -self.burden.sizes[index])

    def drawn(self, groups: Sequence[int]) -> list[int]:
        kept = {self.reference, *self.by_size(self.comparable)[: MOST_GROUPS_DRAWN - 1]}
        return [index for index in groups if index in kept]

    def name_cell(self, index: int) -> Cell:
        """The position after the last group is All."""
        marks = ["reference"] if index == self.reference else []
        if index < len(self.names) and not self.is_steady(index):
            marks.append(self.status(index))
        return [*self.names, ALL][index], ", ".join(marks)

    def label(self, index: int) -> str:
        name, marks = self.name_cell(index)
        return f"{name} ({marks})" if marks else name

    def rows(self, groups: Iterable[int], columns: Mapping[str, Column]) -> Rows:
        body = [[self.name_cell(n), *(column(n) for column in columns.values())] for n in groups]
        return [plain_cells("Group", *columns), *body]

    def column(self, values: np.ndarray, show: Show, centre: Centre = "q50") -> Column:
        kept = [self.reference, *self.comparable, len(self.names)]
        return lambda n: members_cell(values[n], show, centre) if n in kept else NOT_ESTIMATED

    def compared(self, values: np.ndarray, show: Show) -> Column:
        """A column that has no meaning for the reference itself, nor for All."""
        column = self.column(values, show)
        return lambda index: column(index) if index in self.others else ("–", "")

    def note(self, text: str) -> str:
        """`text`, after a warning if the numbers are not estimates of anything real."""
        if self.result.baseline:
            reading = ", on just one reading of the gap" if rests_on_division(self.result) else ""
            text = f"With the what-if's changes{reading}. {text}"
        if is_prior_only(self.result):
            text = f"Not calibrated: this shows assumptions only. {text}"
        return f"Synthetic data. {text}" if self.result.scenario.synthetic else text

    def key(self, marks: str) -> str:
        reading = [_ONE_READING] if rests_on_division(self.result) else []
        parts = [f"{marks}.", *reading, *doubts(self.result), abbreviations(self.names)]
        return " ".join(parts).strip()

    def source(self, marks: str) -> str:
        cut = len(self.names) > MOST_GROUPS_DRAWN
        only = " Only the largest groups are drawn; the table has them all." if cut else ""
        return f"{self.key(marks)}{only}"


def members_cell(members: np.ndarray, show: Show, centre: Centre = "q50") -> Cell:
    at = estimate_if_any(members)
    return cell(at["q05"], at[centre], at["q95"], show) if at else MISSING


def phrase(members: np.ndarray, show: Show, words: str = "", centre: Centre = "q50") -> str:
    """The members' estimate in words, such as "120 deaths (90% interval 90 to 150)"."""
    at = estimate(members)
    return numbers.phrase(at | {"q50": at[centre]}, show, words)


signed_number = with_sign(number)
