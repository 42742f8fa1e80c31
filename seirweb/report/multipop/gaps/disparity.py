"""The disparity panel. `reference` names a group; `None` means the result's own."""

from seirweb.report.blocks import Block, Measure, Section, Text
from seirweb.report.multipop.fit.standings import doubts
from seirweb.report.multipop.gaps import causes, rates
from seirweb.report.multipop.gaps.claims import ONE_GROUP, sentences
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.policy import effects
from seirweb.studies.multipop.gaps.gaps import gap_ratio
from seirweb.studies.multipop.run.result import Result


def findings(result: Result, reference: str | None = None) -> list[str]:
    """What the headline leaves unsaid, the most telling first."""
    return list(sentences(LabelledGaps.of(result, reference)))


def sections(result: Result, reference: str | None = None) -> list[Section]:
    shown = LabelledGaps.of(result, reference)
    found = [Section("What the changes do", effects.blocks(shown))] if result.baseline else []
    if not shown.comparable:
        why = list(doubts(result)) if shown.others else [ONE_GROUP]
        alone: list[Block] = [Text("No gap is measured", why), *causes.cases_blocks(shown)]
        return [*found, Section("Gaps between groups", alone)]
    # Without data on each group's infections, its probabilities would only repeat the priors.
    transmission = [causes.transmission_table(shown)] if result.divides_gaps else []
    return [
        *found,
        Section(
            "Who is hit harder",
            [
                rates.rates_figure(shown),
                rates.shares_figure(shown),
                rates.outcome_table(shown),
                rates.infections_table(shown),
            ],
        ),
        Section(
            "What lies behind the gaps",
            [
                causes.split_figure(shown),
                *transmission,
                *causes.cases_blocks(shown),
            ],
        ),
        Section("The gaps over time", rates.trend_figures(shown)),
    ]


def measures(result: Result, reference: str | None = None) -> list[Measure]:
    shown = LabelledGaps.of(result, reference)
    names, name = shown.names, shown.reference_name
    standardised = shown.burden.standardised()
    compared = (
        (f"{shown.rate.capitalize()} ÷ {name}", gap_ratio(shown), "ratio"),
        (f"Infection rate ÷ {name}", shown.ratios(shown.burden.crude("infections")), "ratio"),
        (f"Excess {shown.outcome} over {name} rates", shown.excess, "people"),
    )
    own = [
        Measure(f"{shown.rate.capitalize()} per 100,000", group, members, "number")
        for group, members in zip(names, standardised, strict=True)
    ]
    return own + [
        Measure(label, names[index], values[index], style)
        for label, values, style in compared
        for index in shown.comparable
    ]
