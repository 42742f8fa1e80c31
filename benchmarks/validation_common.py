"""What the sections of docs/validation.md share."""

import csv
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import seirweb
from seirweb.studies.multipop.run.result import Result

DOCS = Path(__file__).resolve().parents[1] / "docs"
LARGE_REGION_DEATHS = 500


@cache
def fitted(code: str, method: str = "recommended", seed: int = 1) -> Result:
    """A state's fit at the default size."""
    return seirweb.fit(code, method=method, seed=seed)


def reported_deaths(result: Result) -> dict[str, float]:
    assert result.scenario.reports
    return result.scenario.reports.latest(result.scenario.data_end)


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    heads = list(header)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (heads, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(heads), *lines[1:]])


def saved(name: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """Write a table that is too long for the page beside it, and return its address there.

    These files are committed, so they hold our own results and no reported counts.
    """
    path = DOCS / f"validation-{name}.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
    return path.name


def span(values: Iterable[float], spec: str) -> str:
    ordered = sorted(values)
    return f"{ordered[0]:{spec}} to {ordered[-1]:{spec}}"
