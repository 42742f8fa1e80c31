"""What lies behind the gaps: the split into parts, transmission, and what case counts miss."""

import numpy as np

from seirweb.report import plots, style
from seirweb.report.blocks import Cell, Figure, Table
from seirweb.report.headlines import differs, median
from seirweb.report.multipop.gaps.labelled_gaps import (
    MISSING,
    Column,
    LabelledGaps,
    members_cell,
    signed_number,
)
from seirweb.report.multipop.gaps.plots import Series, by_group
from seirweb.report.numbers import long_date, number, percent, ratio
from seirweb.studies.multipop.evidence.case_evidence import LEAST_KNOWN
from seirweb.studies.multipop.gaps.cases import CaseCounts, case_counts

PERIODS = {
    "before": "before the lockdown",
    "lockdown": "in lockdown",
    "reopened": "after reopening",
}
# Shades of ink, as the palette's colours stand for groups.
_AGE, _INFECTION, _DANGER = "#c9d1d9", "#56718c", "#b9a889"
_CASES = "Infections per reported case"


def split_figure(shown: LabelledGaps) -> Figure:
    danger, outcome, split = shown.words.danger, shown.outcome, shown.split
    parts = [("Age structure", split["age"], _AGE)] if shown.result.scenario.has_ages else []
    note = "Das Gupta's method: the parts add up to the gap in crude rates. "
    if shown.result.divides_gaps:
        parts.append(("Infection", split["infection"], _INFECTION))
        parts.append((danger.title(), split["fatality"], _DANGER))
        note += (
            f"Infection is how many were infected at each age, and when; {danger} is the chance "
            f"of {shown.words.one} at a given age and time. "
        )
    else:
        parts.append((f"Exposure or {danger}", split["infection"] + split["fatality"], _INFECTION))
    series = [Series(name, values, "bar", colour, "mean") for name, values, colour in parts]
    whole = shown.differences(shown.burden.crude())
    series.append(Series("Whole gap", whole, "diamond", style.INK, "mean"))
    columns = {s.name: shown.column(s.values, signed_number, "mean") for s in series}
    if shown.result.divides_gaps:
        columns["Timing, within infection"] = shown.column(split["timing"], signed_number, "mean")
    return Figure(
        "gap-split",
        f"The gap in {outcome} from {shown.reference_name} residents, split into its parts",
        shown.note(note + shown.inseparable),
        by_group(shown, shown.others, series, plots.axis(f"{outcome.title()} per 100,000"), rule=0),
        shown.rows(shown.others, columns),
        shown.source("Bars and diamonds: model mean; lines: 90% interval"),
        wide=True,
    )


def chance(share: float) -> str:
    """A few hundred members cannot show certainty."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def period_words(shown: LabelledGaps, period: str) -> str:
    return PERIODS[period] if shown.result.scenario.turns else "over the whole run"


def transmission_table(shown: LabelledGaps) -> Table:
    def column(rt: np.ndarray, chances: np.ndarray) -> Column:
        def cell(index: int) -> Cell:
            own, theirs = rt[index], rt[shown.reference]
            if np.array_equal(own, theirs, equal_nan=True):
                return "the same", ratio(median(own))
            return chance(chances[index]), f"{ratio(median(own))} against {ratio(median(theirs))}"

        return cell

    columns = {
        period_words(shown, period).capitalize(): column(shown.result.detail.period_rt[period], c)
        for period, c in shown.chance_of_higher_rt().items()
    }
    note = (
        "The share of model runs in which the period's mean Rₜ(n) is higher, with the two medians. "
        "Near 50%, the data cannot tell. Rₜ(n) is before immunity, ages and mixing."
    )
    title = f"Probability that transmission, Rₜ(n), was above {shown.reference_name} residents'"
    return Table(title, shown.note(note), shown.rows(shown.comparable, columns))


def undercounted(shown: LabelledGaps, counts: CaseCounts) -> list[int]:
    """The groups with clearly more infections per reported case than the reference.

    There are none where few cases have a group, since those may be any sample of them.
    """
    if (counts.unassigned or 0) > 1 - LEAST_KNOWN:
        return []
    ratios = shown.ratios(counts.infections_per_case)
    return [
        n for n in shown.steady_others if differs(ratios[n], ratio, 1) and median(ratios[n]) > 1
    ]


def cases_blocks(shown: LabelledGaps) -> list[Table]:
    counts = case_counts(shown)
    if counts is None:
        return []
    missed, per_case = undercounted(shown, counts), counts.infections_per_case

    def reported(index: int) -> Cell:
        day = counts.dates.get(shown.names[index])
        return (f"{counts.cases[index]:,.0f}", f"to {long_date(day)}") if day else MISSING

    columns = {
        "Reported cases": reported,
        "Share of cases": lambda n: members_cell(counts.share_of_cases[[n]], percent),
        "Share of infections": shown.column(counts.share_of_infections, percent),
        "Infections per case": shown.column(per_case, number),
        f"Ratio to {shown.reference_name}": shown.compared(shown.ratios(per_case), ratio),
        "Flag": lambda index: ("Missed more often" if index in missed else "", ""),
    }
    unassigned = f" ({percent(counts.unassigned)} of all)" if counts.unassigned else ""
    note = (
        "Flagged where case counts clearly miss more of a group's infections than of the "
        "reference's; a fatality above the prior's would look the same. Cases in none of these "
        f"groups{unassigned} are left out, which raises every figure, so rely on the ratio. "
        "Some regions class cases and deaths differently."
    )
    if shown.result.baseline:
        note += " Infections are the baseline's."
    return [Table(_CASES, shown.baseline.note(note), shown.rows(shown.everyone, columns))]
