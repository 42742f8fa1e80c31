"""Where every count in the chosen columns went, and how the result compares with a file's total."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

from seirweb.measures import MEASURES
from seirweb.sources.uploads.cells import bounds
from seirweb.sources.uploads.columns import with_use
from seirweb.sources.uploads.gather import Gathered, Key
from seirweb.sources.uploads.labels import TOTAL, UNKNOWN
from seirweb.sources.uploads.plan import Plan
from seirweb.sources.uploads.sums import Days, Entries
from seirweb.sources.uploads.table import Table

IGNORE = "ignore"
_WORDS = {
    "groups": "in the groups",
    "unknown": "of unknown group",
    "undated": "undated",
    "filtered": "filtered out",
}


@dataclass(frozen=True)
class Account:
    """A suppressed count is entered as the least that it can be."""

    measure: str
    day: date | None  # Running totals are accounted for on their last date; new counts on all.
    in_file: float
    again: float  # of those, in totals and repeats of the others
    went: dict[str, float]  # by the keys of `_WORDS`
    total: float | None  # that the file gives

    @property
    def sentence(self) -> str:
        when = f" on {self.day}" if self.day else ""
        parts = [
            f"{self.went[why]:,.10g} {words}"
            for why, words in _WORDS.items()
            if self.went[why] or why == "groups"
        ]
        said = (
            f"{MEASURES[self.measure].label}{when}: {self.in_file - self.again:,.10g} in the file"
        )
        said += f" = {' + '.join(parts)}."
        said += f" Totals and repeats hold {self.again:,.10g} more." if self.again else ""
        if self.total is None:
            return said
        gap = round(self.went["groups"] + self.went["unknown"] - self.total, 6)
        if gap and abs(gap + self.went["undated"]) < 1e-6:
            gap = 0
        verdict = f"{abs(gap):,.10g} {'more' if gap > 0 else 'fewer'} are read" if gap else ""
        return f"{said} The file's own total is {self.total:,.10g}: {verdict or 'they agree'}."


def account_of(
    plan: Plan,
    found: Gathered,
    entries: Entries,
    parts: Mapping[str, Mapping[Key, Days]],
    names: Mapping[str, str],
    measure: str,
    kind: str,
) -> Account:
    """`entries` are the measure's cells, and `parts` those of them that were added into groups."""
    dated = [day for days in entries.values() for day, e in days.items() if e.value is not None]
    last = None if kind == "new" else max(dated)

    def least(days: Days) -> float:
        cells = days.values() if last is None else [days[last]] if last in days else []
        return sum(bounds(entry.value)[0] for entry in cells if entry.value is not None)

    def is_kept(key: Key) -> bool:
        return names.get(key.group, IGNORE) != IGNORE

    sums = {name: sum(map(least, series.values())) for name, series in parts.items()}
    went: dict[str, float] = defaultdict(float)
    went["unknown"] = sums.get(UNKNOWN, 0)
    went["groups"] = sum(size for name, size in sums.items() if name not in (TOTAL, UNKNOWN))
    for key, days in entries.items():
        went["again" if is_kept(key) else "filtered"] += least(days)
    went["again"] -= went["groups"] + went["unknown"]
    forms = {(key.measure, key.kind) for key in entries}
    added = {
        (key.group, key.part) for name, found in parts.items() if name != TOTAL for key in found
    }
    totalled = {key.group for key in parts.get(TOTAL, ())}
    grand = {"all": 0.0, "parts": 0.0}
    for why, key, day, size in found.aside:
        if (key.measure, key.kind) not in forms or (day and last not in (None, day)):
            continue
        if why == "total" and not is_kept(key):
            grand["all"] = max(grand["all"], size)
        is_part = (key.group, key.part) in added
        is_own = is_part or (key.group not in totalled and why == "undated" and key not in entries)
        went["undated" if why == "undated" and is_own else "again"] += size
        grand["parts"] += size if why == "total" and is_part else 0
    in_file, in_rows = (_size(t, plan, found, entries, last) for t in (plan.whole, plan.table))
    went["filtered"] += in_file - in_rows
    total = sums.get(TOTAL) if len(sums) > 1 else None
    total = (grand["all"] or grand["parts"] or None) if total is None else total
    rounded = {why: round(went[why], 6) for why in _WORDS}
    return Account(measure, last, in_file, round(went["again"], 6), rounded, total)


def _size(table: Table, plan: Plan, found: Gathered, entries: Entries, last: date | None) -> float:
    """The sum of the table's own cells in the measure's columns, worked out afresh."""
    columns = {
        entry.column.position: entry.column for d in entries.values() for entry in d.values()
    }
    rows = table.rows
    for naming in with_use(plan.columns, "measure"):
        forms = {(key.measure, key.kind) for key in entries}
        measures = {measure for measure, _ in forms}
        wanted = {
            label
            for label, meaning in plan.meanings.items()
            if (meaning.measure, meaning.kind) in forms
            or (not meaning.kind and meaning.measure in measures)
        }
        rows = [row for row in rows if row[naming.position] in wanted]
    if last is not None:
        for dated in with_use(plan.columns, "date"):
            kept = _last_or_undated(plan, found, dated.position, last)
            rows = [row for row in rows if row[dated.position] in kept]
        columns = {
            at: c for at, c in columns.items() if not c.is_a_date or found.days[c.heading] == last
        }
    cells = Counter(row[at] for row in rows for at in columns)
    return sum(found.reader.least(cell) * times for cell, times in cells.items())


def _last_or_undated(plan: Plan, found: Gathered, dated: int, last: date) -> Collection[str]:
    return {cell for cell in set(plan.table.cells(dated)) if found.days.get(cell, last) == last}
