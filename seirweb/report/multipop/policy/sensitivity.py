"""Which levers drive deaths and the gap when all move at once. It takes 128 runs: ask on demand."""

from seirweb.report import bars
from seirweb.report.blocks import Block, Figure, Text
from seirweb.report.multipop.fit.basis import is_prior_only
from seirweb.report.multipop.gaps.causes import PERIODS
from seirweb.report.multipop.gaps.labelled_gaps import LabelledGaps
from seirweb.report.multipop.levers.scalings import KINDS
from seirweb.studies.multipop.policy.levers import DAYS
from seirweb.studies.multipop.policy.sensitivity import MEMBERS, SPREAD, correlate
from seirweb.studies.multipop.run.result import Result


def blocks(result: Result, reference: str | None = None) -> list[Block]:
    if is_prior_only(result):
        return []
    shown = LabelledGaps.of(result, reference)
    found = correlate(shown)
    if found is None:
        return [Text("All levers moved at once", ["The levers are too near their limits to vary."])]
    labels = [_label(shown, path) for path in found.paths]
    outcome = shown.outcome
    outputs = [(outcome, f"all {outcome}", found.total, f"more {outcome}")]
    if shown.others:
        meaning = f"more {outcome} in other groups beyond {shown.reference_name} residents' rate"
        outputs.append(("gap", "the gap", found.gap, meaning))
    source = (
        f"{bars.NOT_SIGNIFICANT} {found.samples} Sobol samples, each the median of {MEMBERS} "
        f"model runs; dates within {DAYS} days and numbers within {SPREAD:.0%}."
    )
    return [
        Figure(
            f"prcc-{key}",
            f"What drives {subject} when all levers move at once",
            shown.note(
                f"Partial rank correlation (PRCC). Above zero, a later date or a higher number "
                f"means {meaning}. It shows how steadily a lever acts, not by how much."
            ),
            *bars.prcc(labels, coefficients, found.samples, synthetic=result.scenario.synthetic),
            source,
        )
        for key, subject, coefficients, meaning in outputs
    ]


def _label(shown: LabelledGaps, path: str) -> str:
    match path.split("."):
        case ["contacts", kind, _]:
            return f"Contacts of {KINDS[kind]}"
        case ["mixing", period]:
            return f"Mixing {PERIODS.get(period, 'at random')}"
        case ["groups", index, _]:
            return f"{shown.names[int(index)]} severity (CFR)"
        case _:
            return f"{path.capitalize()} date"
