"""What to keep in mind: warnings about this experiment, and what is always true of one."""

from collections.abc import Iterator

from seirweb.messages import Sentence, joined
from seirweb.report.experiments import sentences
from seirweb.report.multipop.finding.caveats import MUCH_UNKNOWN
from seirweb.report.numbers import listed
from seirweb.studies.experiments.result import ExperimentResult

_LOOSE_ERROR = 0.1


def warnings(result: ExperimentResult) -> Iterator[Sentence]:
    """What changes the conclusion that one may draw, the gravest first."""
    fits = {label: fit.facts for label, fit in result.fits.items()}
    if any(facts.method != "recommended" for facts in fits.values()):
        yield (
            "The paper's method gives every group the same ages, and ours gives each its own. So "
            "the paper's hides a young group's risk, and makes it look less infected than it is."
        )
    for label, reason in result.failures.items():
        yield reason if label in str(reason) else joined(f"{label}:", reason)
    if loose := [label for label, facts in fits.items() if facts.cumulative_error > _LOOSE_ERROR]:
        where = listed([sentences.under(result, label) for label in loose])
        yield f"The fit is loose, with cumulative error over {_LOOSE_ERROR:.0%}, {where}."
    much = MUCH_UNKNOWN
    if unknown := {facts.name for facts in fits.values() if (facts.unknown_share or 0) > much}:
        yield (
            f"Over {much:.0%} of deaths have no known race in {listed(sorted(unknown))}, so gaps "
            "there may be much larger or smaller than shown."
        )


def caveats(result: ExperimentResult) -> Iterator[str]:
    yield (
        "An experiment's rates do not allow for age, which hides a young group's risk. Explore "
        "and States do allow for it."
    )
    yield (
        "Infections are inferred through the fatality prior. A close fit does not show that a "
        "prior is right: deaths cannot tell many infections at low fatality from few at high."
    )
    yield (
        "Gaps are model estimates of differences in exposure and circumstance, not traits of a "
        "group or proven causes."
    )
    yield "Each interval takes one prior and model as given; the spread between fits adds to it."
    if not sentences.misfits_compare(result):
        yield "The fits differ in their data or errors: compare cumulative error, not χ²."
