"""What the sections of docs/validation.md share."""

from collections.abc import Iterable
from functools import cache

import seirweb
from seirweb.studies.multipop.result import Result

LARGE_REGION_DEATHS = 500


@cache
def fitted(code: str, method: str = "recommended", seed: int = 1) -> Result:
    """A state's fit at the default size."""
    return seirweb.fit(code, method=method, seed=seed)


def reported_deaths(result: Result) -> dict[str, float]:
    assert result.scenario.observations
    return result.scenario.observations.latest(result.scenario.data_end)


def table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    heads = list(header)
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (heads, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(heads), *lines[1:]])


def targets(*rows: tuple[str, str, bool]) -> str:
    """Each row is a target, what was measured, and whether that meets it."""
    judged = [(target, found, "Yes" if met else "**No**") for target, found, met in rows]
    return table(["Target", "Measured", "Met"], judged)
