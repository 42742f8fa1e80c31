"""The herd immunity study's command as a function."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from seirweb.api.common import command, given, saved, scenario_of
from seirweb.api.tables import Table, contents
from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.studies.base import BaseScenario
from seirweb.studies.edits import edited
from seirweb.studies.validation import validate

if TYPE_CHECKING:
    from seirweb.studies.herd.result import Result
    from seirweb.studies.herd.scenario import Scenario


@command
def herd(
    source: Table | BaseScenario,
    *,
    mixing: str | None = None,
    r0: float | None = None,
    epsilon: float | None = None,
    block_groups: Table | None = None,
    region: str | None = None,
    changes: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
) -> "Result":
    """Find the herd immunity threshold, and who has been infected by then.

    `source` is `nyc`, `long-island`, a serosurvey table, a scenario file or a run's folder. A table
    gets proportionate mixing, unless `epsilon` or `block_groups` is given. `region` picks one place
    from tables that hold several. `changes` maps paths, such as `reduction.share`, to values.
    """
    from seirweb.studies.herd import study, uploads

    scenario = _scenario(source, region, (changes or {}).get("initial_infections"))
    if block_groups is not None:
        content, name = contents(block_groups, "block_groups")
        found = uploads.with_block_groups(scenario, content, name, region or "")
        scenario = edited(scenario, found)
    settings = {"mixing": mixing and mixing.strip().lower(), "r0": r0, "epsilon": epsilon}
    settings = given(settings)
    settings |= changes or {}
    if "epsilon" in settings:
        if settings.setdefault("mixing", "assortative") != "assortative":
            raise InputError("epsilon: Only assortative mixing uses it. Leave one of the two out.")
    elif settings.get("mixing") == "assortative" != scenario.mixing and not scenario.epsilon:
        settings["epsilon"] = None  # Fitted if it can be, and asked for if not.
    return saved(study.run(edited(scenario, settings)), out)


def _scenario(source: Table | BaseScenario, region: str | None, seeded: Any) -> "Scenario":
    from seirweb.studies.herd.presets import PLACES
    from seirweb.studies.herd.scenario import Scenario
    from seirweb.studies.herd.uploads import survey_settings

    if isinstance(source, pd.DataFrame) or (
        not isinstance(source, BaseScenario) and source not in PLACES and _is_table(Path(source))
    ):
        settings = survey_settings(*contents(source, "Serosurvey"), region or "")
        # The default may be too many for a tiny group, and would be refused before any change.
        settings |= {} if seeded is None else {"initial_infections": seeded}
        return validate(Scenario, settings | {"mixing": "proportionate"})
    scenario: Scenario = scenario_of(source, "herd")
    return scenario


def _is_table(path: Path) -> bool:
    """Any file but JSON, by its name or its first character."""
    if not path.is_file() or path.suffix.lower() == ".json":
        return False
    return not text.read_bytes(path).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")
