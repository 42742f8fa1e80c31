"""`seirweb brief` as a function."""

import html
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from seirweb.api.common import command
from seirweb.displayed import Displayed
from seirweb.errors import InputError
from seirweb.report.assumptions import change_in_words
from seirweb.report.comparison import MOST_RUNS, Comparison, Run
from seirweb.report.view import view_named
from seirweb.runs import folder


class Briefing(str):
    """The document's HTML. A notebook shows it in a frame, which keeps their styles apart."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"<seirweb briefing: {len(self):,} characters of HTML>"

    def _repr_html_(self) -> str:
        return (
            '<iframe title="Briefing" sandbox="allow-scripts allow-modals" allow="fullscreen" '
            f'srcdoc="{html.escape(self)}" '
            'style="width: 100%; height: 900px; border: 0; background: white"></iframe>'
        )


@partial(command, writes_a_file=True)
def brief(
    *runs: str | Path | Displayed,
    out: str | Path | None = None,
    reference: str | None = None,
    appendix: bool = False,
) -> Briefing:
    """A briefing as one HTML document, on one to four results or run folders of one study.

    The last run is the subject and the first the baseline. A what-if given alone is compared with
    its own baseline. `reference` names the group that gaps are measured against. It prints to two
    pages, and `appendix` adds the subject's assumptions after them.
    """
    from seirweb.report.briefing.document import briefing  # Spares other commands Plotly.

    if not 1 <= len(runs) <= MOST_RUNS:
        raise InputError(f"Give one to {MOST_RUNS} runs' folders; {len(runs)} were given.")
    results: list[Any] = [
        folder.load(Path(run)) if isinstance(run, str | Path) else run for run in runs
    ]
    baseline = view_named(results[0].scenario.study).baseline_of(results[0])
    if baseline and len(results) == 1:
        results.insert(0, baseline)
    if reference:
        _check_reference(results, reference)
    document = briefing(Comparison(_named(results), reference or ""), appendix=appendix)
    if out is not None:
        folder.write_files(Path(out).parent, {Path(out).name: document.encode()})
    return Briefing(document)


def _check_reference(results: Sequence[Any], reference: str) -> None:
    if not all(view_named(result.scenario.study).against for result in results):
        raise InputError("--reference applies to the main study's runs only. Leave it out.")
    if not all(reference in result.scenario.names for result in results):
        raise InputError(
            f"--reference: not every run has a group named {reference}. "
            f"Choose from {', '.join(results[0].scenario.names)}."
        )


def _named(results: Sequence[Any]) -> list[Run]:
    """A run with the baseline's name is told apart by what it changes."""
    first, runs = results[0].scenario, []
    for result in results:
        scenario = result.scenario
        twin = (scenario.study, scenario.name) == (first.study, first.name)
        words = change_in_words(first, scenario) if twin else ""
        runs.append(Run(f"{scenario.name}: {words}" if words else scenario.name, result))
    return runs
