"""Labels that count the same people twice: other breakdowns of them, and sums of other labels."""

from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np
import scipy

from seirweb.errors import InputError
from seirweb.sources.uploads import ages, labels
from seirweb.sources.uploads.answers import (
    CHOICES,
    Known,
    Option,
    Question,
    Say,
    option,
    some,
)
from seirweb.sources.uploads.profile import Profile
from seirweb.sources.uploads.stacked import APART
from seirweb.sources.uploads.table import Table

Sizes = Mapping[str, np.ndarray]  # each label's counts by date, with 0 for a missing one
CROSSED = "Race and origin"


def of_other_breakdowns(file: str, sizes: Sizes, chosen: str, known: Known) -> set[str]:
    """The labels to leave out, so that the rest are of one breakdown, such as by race."""
    if chosen == "all":
        return set()
    found = _breakdowns(sizes)
    groups = {kind: [n for n in names if not labels.is_margin(n)] for kind, names in found.items()}
    kinds = [kind for kind in CHOICES["breakdown"] if len(groups.get(kind, ())) > 1]
    if chosen and chosen not in found:
        raise InputError(f"{file} has no breakdown by {chosen}. Its labels are {some(sizes, 8)}.")
    if not chosen and len(kinds) > 1:
        fitting = [kind for kind in kinds if labels.share_among(groups[kind], known.groups) >= 0.5]
        fitting = [kind for kind in fitting if kind != "age"] or fitting
        kinds.sort(key=lambda kind: kind not in fitting)
        raise Question(
            f"{file} counts the same people in several ways. Which are the groups?",
            [
                *(option("breakdown", k, some(groups[k], 4)) for k in kinds),
                option("breakdown", "all", APART),
            ],
            assumed=f"The groups are {some(groups[kinds[0]], 4)}, as in the other file."
            if len(fitting) == 1
            else "",
        )
    others = {name for kind, names in found.items() if chosen and kind != chosen for name in names}
    if "ethnicity" in found and "race" in found and _are_not_hispanic(sizes, found) and not chosen:
        others |= set(found["ethnicity"])  # a subtotal of the races
    return others | ages.overlapping(set(found.get("age", ())) - others)


def matching(sizes: Sizes, known: Known) -> str:
    """The breakdown that has the known groups; `all` if they are of several."""
    found = _breakdowns(sizes)
    kinds = [kind for kind, names in found.items() if labels.share_among(names, known.groups)]
    return "all" if len(kinds) > 1 or not found else (kinds or list(found))[0]


def require_no_sums(file: str, sizes: Sizes, said: Collection[str]) -> None:
    """Ask about a label whose counts are the sum of others', as a nation's are of its regions'."""
    groups = {name: counts for name, counts in sizes.items() if not labels.is_margin(name)}
    if not 2 < len(groups) <= 80:
        return
    sums = {}
    order = sorted(groups, key=lambda name: -groups[name].sum())
    for place, name in enumerate(order[:-2]):
        if name not in said and (parts := _parts(groups[name], order[place + 1 :], groups)):
            sums[name] = parts
    if not sums:
        return
    first = next(iter(sums))
    raise Question(
        f"{file}: the counts of {first} are the sum of those of {some(sums[first], 4)}"
        + (f", and there are more such sums: {some(list(sums)[1:])}." if len(sums) > 1 else ".")
        + " Are they counted twice?",
        [
            Option("Leave out the sums", tuple(Say("groups", "ignore", name) for name in sums)),
            Option("They are groups too", tuple(Say("groups", name, name) for name in sums)),
        ],
    )


def crossed(table: Table, race: Profile, origin: Profile) -> Table:
    """The table with a column of groups in which Hispanic people of any race are Latinx."""
    pairs = list(zip(race.names, origin.names, strict=True))
    # What sums up both origins, or all races of one origin, belongs to no such group.
    kept = [
        row
        for row, (name, hispanic) in enumerate(pairs)
        if hispanic == "Latinx" or labels.TOTAL not in (name, hispanic)
    ]
    names = ["Latinx" if pairs[row][1] == "Latinx" else race.cells[row] for row in kept]
    note = "Hispanic people of any race are counted as Latinx, and not under their race."
    return table.only(kept).with_column(CROSSED, names).noting(note)


def _breakdowns(sizes: Sizes) -> dict[str, list[str]]:
    """The labels by breakdown. A bare Total or Unknown is in none, as it may belong to any."""
    found = defaultdict(list)
    for name in sizes:
        if (kind := labels.breakdown_of(name)) or not (labels.is_margin(name) or name == "Other"):
            found[kind or "other"].append(name)
    if all(map(labels.is_margin, found.get("ethnicity", ()))):
        found["race"] += found.pop("ethnicity", [])
    elif "Latinx" in found["race"] and not _are_not_hispanic(sizes, found):
        found["race"].remove("Latinx")
        found["ethnicity"].append("Latinx")
    if len(found["race"]) > 1 and not _agree(sizes, found["race"], found["other"]):
        found["race"] += found.pop("other")  # such as Middle Eastern
    if "Other" in sizes:
        found["race" if found["race"] else "other"].append("Other")
    return {kind: names for kind, names in found.items() if names}


def _are_not_hispanic(sizes: Sizes, found: Mapping[str, list[str]]) -> bool:
    """Whether the other races add up to "Not Hispanic", which leaves Latinx one of the races."""
    races, origins = (
        sum(
            sizes[name].sum()
            for name in found[kind]
            if name != "Latinx" and not labels.is_margin(name)
        )
        for kind in ("race", "ethnicity")
    )
    return bool(abs(races + sizes.get("Other", np.zeros(1)).sum() - origins) < 0.005 * origins)


def _agree(sizes: Sizes, some_labels: list[str], others: list[str]) -> bool:
    """Whether two sets of labels add up to about the same on every date."""
    if len(others) < 2:
        return False
    one, other = (
        np.sum([sizes[name] for name in names], axis=0) for names in (some_labels, others)
    )
    return len(set(one)) > 3 and bool(np.abs(one - other).sum() < 0.2 * one.sum())


def _parts(counts: np.ndarray, smaller: list[str], sizes: Sizes) -> list[str]:
    """Those of the `smaller` labels that add up to these counts, if any do."""
    if np.count_nonzero(np.diff(counts)) < 4:
        return []
    table = np.column_stack([sizes[name] for name in smaller])
    # Groups that keep fixed shares can add up by chance; a real sum does far better than one share.
    shares = table * (counts.sum() / np.maximum(table.sum(axis=0), 1e-9))
    slack = min(0.02 * counts.sum(), 0.2 * np.abs(shares - counts[:, None]).sum(axis=0).min())
    fitted = scipy.optimize.nnls(table, counts, maxiter=100 * len(smaller))[0] > 0.5
    for taken in (np.ones(len(smaller), bool), fitted):
        if taken.sum() > 1 and np.abs(table[:, taken].sum(axis=1) - counts).sum() < slack:
            return [name for name, is_part in zip(smaller, taken, strict=True) if is_part]
    return []
