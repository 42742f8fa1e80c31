"""What the studies' functions share."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from seirweb.errors import InputError
from seirweb.runs import folder
from seirweb.sources import text
from seirweb.studies.base import BaseScenario, R
from seirweb.studies.catalog import parse_scenario, study_named


def scenario_of(source: str | Path | BaseScenario, study: str) -> Any:
    """A preset's code in any letter case, a scenario file, a run's folder or a scenario."""
    if isinstance(source, BaseScenario):
        return source
    found = study_named(study)
    codes = {code.casefold(): code for code in found.presets}
    if isinstance(source, str) and source.strip().casefold() in codes:
        return found.preset(codes[source.strip().casefold()])
    return scenario_at(source, found.presets, study)


def scenario_at(source: str | Path, names: Iterable[str], study: str | None) -> Any:
    """From a file or a run's folder. `names` are what else the user may have meant."""
    path = Path(source) / folder.SCENARIO if Path(source).is_dir() else Path(source)
    if not path.exists():
        raise InputError(
            f"{source} is neither a scenario file, a run's folder nor a known name. "
            f"The names are {', '.join(names)}."
        )
    return parse_scenario(text.read_bytes(path), str(path), study)


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def saved(result: R, out: str | Path | None) -> R:
    if out is not None:
        folder.save(result, Path(out))
    return result
