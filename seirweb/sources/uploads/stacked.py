"""Tables that count everyone once for each breakdown, with a column that says which."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

from seirweb.sources.uploads import filters, labels
from seirweb.sources.uploads.answers import Known, Option, Question, Say, some
from seirweb.sources.uploads.labels import TOTAL
from seirweb.sources.uploads.profile import PLACES, Profile

_NAMES_BREAKDOWNS = re.compile(r"(type|level|category|breakdown|section|characteristic|dimension)$")
APART = "only if nobody is counted in two of them"


def is_within(inner: Profile, outer: Profile) -> bool:
    if len(inner.levels) <= len(outer.levels) or inner.holds == "time":
        return False
    pairs = set(zip(inner.names, outer.names, strict=True))
    homes = Counter(name for name, _ in pairs if name != "Other" and not labels.is_margin(name))
    if outer.key == "section" or any(map(names_a_breakdown, outer.levels)):
        return 1 in homes.values()  # "Males by age" and "Females by age" share their labels.
    return set(homes.values()) == {1}


def ask_if_stacked(
    outer: Profile, inner: Profile, sizes: Collection[float], known: Known, *, grouped: bool
) -> None:
    """`sizes` are the counts under each label of `outer`. `grouped`: the groups are elsewhere."""
    within: dict[str, dict[str, None]] = defaultdict(dict)
    for name, label in zip(outer.names, inner.names, strict=True):
        within[name][label] = None
    if outer.topic in ("age", "time", "code") or not (
        _NAMES_BREAKDOWNS.search(outer.key)
        or any(map(names_a_breakdown, within))
        or (outer.topic not in PLACES and min(sizes) > 0.85 * max(sizes))
    ):
        return

    def rank(name: str) -> tuple[object, ...]:
        kinds = Counter(labels.breakdown_of(label) for label in within[name])
        kind = max(kinds, key=kinds.__getitem__)
        if grouped:
            return name != TOTAL, len(within[name])
        return (
            name not in matching,
            len(within[name]) < 2,
            kind in ("age", "sex"),
            kind != "race",
            -kinds["race"],
        )

    matching = [n for n in within if labels.share_among(within[n], known.groups) >= 0.5]
    matching = [n for n in matching if not re.search(r"(?i)\bage", n)] or matching
    names = sorted(within, key=rank)
    spelled = dict(zip(outer.names, outer.cells, strict=True))
    options = [filters.only(outer, spelled[name], some(within[name], 4)) for name in names]
    is_sure = (names[0] == TOTAL and known.groups) if grouped else len(matching) == 1
    raise Question(
        f"{outer.table.name}: the same people may be counted under each {outer.heading}. "
        "Which is to be read?",
        [*options, Option("Keep them all", (Say("columns", "ignore", outer.name),), APART)],
        assumed=f"Only the rows of {spelled[names[0]]} are read." if is_sure else "",
    )


def names_a_breakdown(label: str) -> bool:
    """Whether a label is such as `Age group` or `By race`, and not `Age 0-17` or `Other race`."""
    topic = r"(?:age|sex|gender|race|ethnicity)"
    words = label.casefold().replace("_", " ")
    return bool(re.fullmatch(rf"(?:.*\bby )?{topic}(?:\W*(?:and|groups?|bands?|{topic}))*", words))
