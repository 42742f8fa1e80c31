"""Experiments as a function."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seirweb.api.common import command, saved, scenario_of
from seirweb.errors import InputError
from seirweb.studies.base import BaseScenario, Progress
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup

if TYPE_CHECKING:
    from seirweb.studies.experiments.result import ExperimentResult


@command
def experiment(
    source: str | Path | BaseScenario,
    *,
    region: str | Path | BaseScenario | None = None,
    method: str | None = None,
    members: int | None = None,
    steps: int | None = None,
    seed: int | None = None,
    rt_prior: str | None = None,
    levels: Sequence[float | str] | None = None,
    states: Sequence[str] | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
) -> "ExperimentResult":
    """Run a preset or a scenario file: a mixing sweep, a comparison of priors, or many states.

    `region` is a state, `CT-twin`, or any fit's scenario, folder or scenario.json. `levels` are a
    sweep's values of R^C. `changes` maps the experiment's paths, such as `priors.0.cfr`, to values.
    """
    from seirweb.studies.experiments import study
    from seirweb.studies.experiments.scenario import OWN

    scenario = scenario_of(source, "experiments")
    for name, value in (("region", region), ("levels", levels), ("states", states)):
        suits = scenario.kind != "states" if name == "region" else name == scenario.list_name
        if value is not None and not suits:
            raise InputError(f"{scenario.name} takes no {name}. Leave that option out.")
    fitting = {"method": method, "members": members, "steps": steps, "seed": seed}
    given: dict[str, Any] = {f"fitting.{name}": value for name, value in fitting.items()}
    given |= {"fitting.rt_prior": rt_prior, "levels": levels}
    if states is not None:
        given["states"] = [lookup.find_code(name) or name for name in states]
    if region is not None:
        code = lookup.find_code(region) if isinstance(region, str) else None
        given |= {"region": code or OWN, "base": None if code else scenario_of(region, "multipop")}
    given = {path: value for path, value in given.items() if value is not None}
    return saved(study.run(edited(scenario, given | dict(changes or {})), progress), out)
