"""What a study's page is showing: a preset or a run, and its result under the current levers."""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from seirweb.errors import InputError
from seirweb.report.view import view_named
from seirweb.sources import downloads
from seirweb.studies.catalog import study_named
from seirweb.studies.edits import edited
from seirweb.web.page_source import Changes, Source, located


@dataclass(frozen=True, eq=False)
class Opened:
    scenario: Any
    result: Any  # None for a preset that has to be run first


def opened(source: Source) -> Opened:
    saved, code = located(source)
    if saved:
        return _saved(saved)
    at_hand = tuple(map(downloads.find, view_named(source.study).downloads))
    return _preset(source.study, code, at_hand)


def scenario_of(source: Source, changes: Changes) -> Any:
    scenario = opened(source).scenario
    return edited(scenario, changes) if changes else scenario


def result_of(source: Source, changes: Changes) -> Any:
    """None if it would take a job."""
    start = opened(source)
    return _changed(start, json.dumps(changes)) if changes else start.result


@lru_cache(maxsize=8)
def _saved(result: Any) -> Opened:
    return Opened(result.scenario, result)


@lru_cache(maxsize=24)
def _preset(name: str, code: str, public_files: object) -> Opened:
    """`public_files` makes a download miss the cache."""
    study = study_named(name)
    if code not in study.presets:
        raise InputError("The link names nothing known. Choose from the list.")
    scenario = study.preset(code)
    return Opened(scenario, study.quick(scenario, None))


@lru_cache(maxsize=8)
def _changed(start: Opened, changes: str) -> Any:
    scenario = edited(start.scenario, json.loads(changes))
    return study_named(scenario.study).quick(scenario, start.result)
