"""Counts or rates? The user's word first, then the headings. Fractions raise the question."""

from collections import defaultdict

from seirweb.measures import MEASURES
from seirweb.sources.uploads import cells
from seirweb.sources.uploads.answers import CHOICES, Answers, Question, option, some
from seirweb.sources.uploads.columns import (
    with_use,
)
from seirweb.sources.uploads.headings import is_derived, is_rate, measures_in, rate_base
from seirweb.sources.uploads.plan import Plan, titles_of

_SAMPLE = 2000


def unit_of(plan: Plan, measure: str, answers: Answers) -> int:
    """The people that a measure's rates are per; 0 if it is given as counts."""
    words, numbers = _described(plan, measure)
    fractions = _fractions(numbers)
    says_rate = any(map(is_rate, words))
    if answers.unit:  # Where only some measures look like rates, the answer is about those.
        others = (_described(plan, name) for name in MEASURES)
        is_about_others = any(any(map(is_rate, w)) or _fractions(n) for w, n in others if n)
        is_meant = says_rate or fractions or not is_about_others
        return int(answers.unit.removeprefix("per-")) if is_meant and answers.unit != "count" else 0
    if not says_rate and _are_shares(plan, measure):
        raise Question(
            f"{plan.table.name}: the {measure} add up to 100 on every date. Shares cannot be read "
            "as counts, so give the numbers of people, unless these are.",
            [option("unit", "count")],
            likely=False,
        )
    if len(bases := set(map(rate_base, words)) - {0}) == 1:
        return bases.pop()
    is_named = any(measures_in(word) for word in words)
    around = [*titles_of(plan.table), plan.table.name] if fractions or not is_named else []
    is_hinted = any(map(is_rate, around))
    if not (says_rate or is_hinted or fractions):
        return 0
    rate = f"per-{next(filter(None, map(rate_base, around)), 100_000)}"
    first = rate if says_rate or (fractions and (is_hinted or not is_named)) else "count"
    raise Question(
        f"{plan.table.name}: are the {measure} numbers of people, or rates? They include "
        f"{some([f'{number:g}' for number in (fractions or numbers)[:4]], 4)}.",
        [option("unit", unit) for unit in dict.fromkeys([first, *CHOICES["unit"]])],
        likely=not any(map(is_derived, words)) and (first == rate or not fractions),
    )


def _described(plan: Plan, measure: str) -> tuple[list[str], list[float]]:
    """What the headings and labels say of a measure, and some of its numbers other than 0."""
    labels = [label for label, meaning in plan.meanings.items() if meaning.measure == measure]
    columns, rows = with_use(plan.columns, "value" if labels else measure), plan.table.rows
    for naming in with_use(plan.columns, "measure") if labels else ():
        rows = [row for row in rows if row[naming.position] in labels]
    figures = (row[c.position] for row in rows[:: len(rows) // _SAMPLE + 1] for c in columns[-40:])
    words = [*(column.heading for column in columns if not column.is_a_date), *labels, *plan.about]
    return words, [number for number in map(cells.rough, figures) if number]


def _are_shares(plan: Plan, measure: str) -> bool:
    """Whether each date's figures make 100, or 200 with their total."""
    sums: dict[str, float] = defaultdict(float)
    columns, dated = with_use(plan.columns, measure), with_use(plan.columns, "date")
    for row in plan.table.rows if len(plan.table.rows) * len(columns) < 100_000 else ():
        for column in columns:
            sums[row[dated[0].position] if dated else column.heading] += cells.rough(
                row[column.position]
            )
    is_split = len(plan.table.rows) * len(columns) > len(sums) > 3
    return is_split and any(
        all(abs(s / whole - 1) < 0.03 for s in sums.values()) for whole in (100, 200)
    )


def _fractions(numbers: list[float]) -> list[float]:
    """Those that are not whole, if they are most of them."""
    fractions = [number for number in numbers if not number.is_integer()]
    return fractions if len(fractions) > 2 and 2 * len(fractions) > len(numbers) else []
