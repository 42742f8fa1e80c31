"""What the studies' functions share."""

from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from seirweb.api.arguments import checked
from seirweb.errors import InputError
from seirweb.runs import folder
from seirweb.sources import text
from seirweb.studies.base import BaseScenario, R
from seirweb.studies.catalog import parse_scenario, study_named

P = ParamSpec("P")
T = TypeVar("T")


def command(function: Callable[P, T], *, writes_a_file: bool = False) -> Callable[P, T]:
    """Check the types, read `~` as the home folder, and refuse an unwritable `out` at once."""

    @checked
    @wraps(function)
    def prepared(*unnamed: Any, **named: Any) -> T:
        named = {name: _expanded(value) for name, value in named.items()}
        if (out := named.get("out")) is not None:
            folder.require_writable(Path(out).parent if writes_a_file else Path(out))
        return function(*map(_expanded, unnamed), **named)

    return prepared


def _expanded(value: Any) -> Any:
    is_path = isinstance(value, str | Path) and Path(value).parts[:1] == ("~",)
    return Path(value).expanduser() if is_path else value


def scenario_of(source: str | Path | BaseScenario, study: str) -> Any:
    """A preset's code in any letter case, a scenario file, a run's folder or a scenario."""
    if isinstance(source, BaseScenario):
        if source.study != study:
            raise InputError(
                f"{source.name} is of the {source.study} study. Give a {study} scenario."
            )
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
