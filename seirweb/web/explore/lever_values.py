"""Between a scenario's values and what the levers on the page hold."""

from collections.abc import Iterable
from statistics import mode
from typing import Any

from seirweb.errors import InputError
from seirweb.studies.edits import value_at
from seirweb.studies.multipop.contacts import PERIODS
from seirweb.web.explore import lever_options
from seirweb.web.explore.views import Changes, OpenedRun

PERIOD_NAMES = {"before": "Before", "lockdown": "Lockdown", "reopened": "Reopened"}
_WORDS: dict[str, dict[Any, str]] = {
    ".dap": {True: "DAP", False: "NDAP"},
    ".renormalise": {True: "renormalised", False: "as set"},
    ".rt_prior": {None: "method’s own", "curve": "curve", "dates": "dates"},
    ".unknown": {"left-out": "left out", "shared": "shared in proportion"},
}

# One row for each period and infected group; `g0`, `g1`... hold R^C where it is not the level.
PairRows = list[dict[str, Any]]


class Levers:
    """The levers of one view, set to its baseline and then to `changes`."""

    def __init__(self, view: OpenedRun, changes: Changes | None = None) -> None:
        self.scenario = view.baseline.scenario
        self._changes = changes or {}
        self._baseline = self.scenario.model_dump(mode="json", exclude={"observations", "truth"})
        self._baseline |= {
            "calibration": view.options.model_dump(mode="json")
            | lever_options.defaults(self.scenario),
            "what_if": {"renormalise": False, "rt_cap": None, "cfr_as": None},
        }

    def default(self, path: str) -> Any:
        return _to_page(path, value_at(self._baseline, path))

    def value(self, path: str) -> Any:
        return _to_page(path, self._value(path))

    def has_moved(self, paths: Iterable[str]) -> bool:
        return any(path in self._changes for path in paths)

    def pair_rows(self) -> PairRows:
        rows = []
        for period in PERIODS:
            matrix, level = self._value(f"mixing.{period}"), self.value(f"mixing.{period}")
            for n, name in enumerate(self.scenario.names):
                cells = enumerate(matrix[n] if isinstance(matrix, list) else [])
                own = {f"g{m}": value for m, value in cells if m != n and value != level}
                rows.append({"period": PERIOD_NAMES[period], "group": name, "own": f"g{n}"} | own)
        return rows

    def changes(self, values: dict[str, Any], pairs: PairRows) -> Changes:
        """The page's values that differ from the baseline, in the scenario's terms."""
        settings = {path: _from_page(path, value) for path, value in values.items()}
        count = len(self.scenario.groups)
        for index, period in enumerate(PERIODS):
            rows, level = pairs[index * count :][:count], settings[f"mixing.{period}"]
            given = {(n, m): row.get(f"g{m}") for n, row in enumerate(rows) for m in range(count)}
            given = {cell: value for cell, value in given.items() if value not in (None, "")}
            if given:
                settings[f"mixing.{period}"] = [
                    [given.get((n, m), 1.0 if n == m else level) for m in range(count)]
                    for n in range(count)
                ]
        return {
            path: value
            for path, value in settings.items()
            if value != value_at(self._baseline, path)
        }

    def _value(self, path: str) -> Any:
        return self._changes.get(path, value_at(self._baseline, path))


def problems(view: OpenedRun, changes: Changes) -> dict[str, str]:
    """The message for each lever at fault."""
    try:
        view.to_calibrate(changes)
        if "calibration.method" in changes:  # The baseline's method may have other limits.
            view.what_if(changes)
    except InputError as error:
        found = error.fields or {"": str(error)}
        # Two dates out of order are marked at the one that was moved.
        if "reopening" in found and "lockdown" in changes and "reopening" not in changes:
            reopening = view.baseline.scenario.reopening
            return {"lockdown": f"Choose a lockdown before the reopening, {reopening}."}
        return found
    return {}


def is_percent(path: str) -> bool:
    return path.endswith((".cfr", "_spread", ".error_share", ".case_fraction"))


def words_of(path: str) -> list[str]:
    """The options of a lever that is a choice of words."""
    return list((_words(path) or {}).values())


def _words(path: str) -> dict[Any, str] | None:
    return _WORDS.get(path[path.rfind(".") :])


def _to_page(path: str, value: Any) -> Any:
    if words := _words(path):
        return words[value]
    if isinstance(value, list) and path.startswith("mixing."):  # Its commonest level.
        return mode([x for n, row in enumerate(value) for m, x in enumerate(row) if m != n] or [0])
    return round(100 * value, 10) if is_percent(path) else value


def _from_page(path: str, value: Any) -> Any:
    if words := _words(path):
        return next((meaning for meaning, word in words.items() if word == value), value)
    if path in ("what_if.rt_cap", "what_if.cfr_as", lever_options.SURVEY):  # "65" may be a name.
        return value
    if isinstance(value, str):  # A number arrives as text while it ends in "." or "0".
        try:
            value = float(value)
        except ValueError:
            return value
    return round(value / 100, 12) if is_percent(path) and value is not None else value
