"""Whatever the layout, counts are conserved or the file is refused. All are synthetic."""

from contextlib import suppress
from datetime import date, timedelta
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seirweb.errors import InputError
from seirweb.sources.uploads.answers import Answers
from seirweb.sources.uploads.asking import Questions
from seirweb.sources.uploads.cells import bounds
from seirweb.sources.uploads.counts import counts_table, read_counts
from seirweb.sources.uploads.deaths_by_age import read_deaths_by_age
from seirweb.sources.uploads.population import population_table, read_population

GROUPS = [["White", "Black", "Latinx"], ["Ashby", "Brindle"], ["Ward 1", "Ward 2", "Ward 3"]]
PARTS = {
    "": [""],
    "sex": ["Female", "Male"],
    "age group": ["0-64", "65-79", "80+"],
    "district": ["North", "South"],
    "status": ["Confirmed", "Probable"],
}
OTHER = {"Sex": ["Female", "Male"], "Age": ["0-64", "65+"]}


def likeliest(content):
    """The counts as they are read at once, or after following the advice. None if it gives none."""
    table = counts_table(content, "f.csv", Answers())
    try:
        return read_counts(table, Answers())
    except Questions as questions:
        if not questions.is_likely:
            return None
        says = [say for _, question in questions.each for say in question.options[0].says]
        return read_counts(table, Answers().told(says))


def assert_accounts_add_up(counts):
    for account in counts.accounts:
        assert sum(account.went.values()) + account.again == pytest.approx(account.in_file)
        assert min(*account.went.values(), account.again) >= 0


@st.composite
def tables(draw):
    """A file, and the deaths that it holds for each group."""
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    groups = draw(st.sampled_from(GROUPS)) + ["Unknown"] * draw(st.booleans())
    kind, by = draw(st.sampled_from(["new", "cumulative"])), draw(st.sampled_from(list(PARTS)))
    days = [str(date(2020, 4, 4) + timedelta(weeks=n)) for n in range(8)]
    new = rng.integers(0, 30, (len(groups), len(PARTS[by]), len(days)))
    truth = dict(zip(groups, new.sum(axis=(1, 2)).tolist(), strict=True))
    counts = new.cumsum(axis=2) if kind == "cumulative" else new
    series = {
        ("Community", groups[g], PARTS[by][p]): counts[g, p]
        for g, p in product(range(len(groups)), range(len(PARTS[by])))
    }
    if by and draw(st.booleans()):
        series |= {("Community", g, "All"): counts[n].sum(axis=0) for n, g in enumerate(groups)}
    whole = {part: counts[:, p].sum(axis=0) for p, part in enumerate(PARTS[by])}
    if draw(st.booleans()):
        series |= {("Community", "Total", part): sums for part, sums in whole.items()}
    for topic in [] if by else draw(st.lists(st.sampled_from(list(OTHER)), unique=True)):
        third = whole[""] // 3
        series |= {
            (topic, OTHER[topic][0], ""): third,
            (topic, OTHER[topic][1], ""): whole[""] - third,
        }
    heading, layout = f"{kind} deaths", draw(st.sampled_from(["long", "wide", "across"]))
    labels = ["category"] * draw(st.booleans()) + ["subgroup"] + [by] * bool(by)
    keys = {key: [*key[: "category" in labels], key[1], *key[2:] * bool(by)] for key in series}
    if layout == "across":
        header = [*labels, "measure", *days]
        rows = [[*keys[key], heading, *cells] for key, cells in series.items()]
    elif layout == "long":
        header = ["date", *labels, heading, "death rate", "latitude"]
        rows = [
            [day, *keys[key], n, n / 7, 41.5]
            for key, cells in series.items()
            for day, n in zip(days, cells, strict=True)
        ]
        if kind == "new" and by and draw(st.booleans()):
            rows = [row for row in rows if row[-3]]
        rows += [["", *rows[0][1:]]] * draw(st.booleans())
    else:
        names, parts = (list(dict.fromkeys(key[n] for key in series)) for n in (1, 2))
        cells = {key[1:]: values for key, values in series.items()}
        header = ["date", *[by] * bool(by), *(f"{heading} - {name}" for name in names)]
        rows = [
            [day, *[part] * bool(by), *(cells.get((g, part), [""] * 8)[n] for g in names)]
            for (n, day), part in product(enumerate(days), parts)
        ]
    rows += rows[:1] * draw(st.booleans())
    rows = [rows[n] for n in rng.permutation(len(rows))] if draw(st.booleans()) else rows
    return "\n".join(",".join(map(str, row)) for row in [header, *rows]).encode(), truth


@settings(max_examples=150)
@given(tables())
def test_every_death_is_read_once_and_accounted_for(case):
    content, truth = case
    counts = likeliest(content)
    deaths = counts.measures["deaths"]
    least = {name: [bounds(c or 0.0)[0] for c in cells] for name, cells in deaths.counts.items()}
    read = {name: sum(c) if deaths.kind == "new" else c[-1] for name, c in least.items()}
    assert {name: total for name, total in read.items() if name != "Total"} == truth
    [account] = counts.accounts
    assert account.went["groups"] + account.went["unknown"] == sum(truth.values())
    assert_accounts_add_up(counts)


CELLS = {
    "dates": ["2020-04-04", "2020-04-11", "2020-04-18", "", "Total", "2020-W15"],
    "labels": ["White", "Black", "Total", "Unknown", "", "Male", "0-64", "65+", "Not Hispanic"],
    "words": ["deaths", "cases", "death rate", "Hispanic", "By Week", "Age", "CT", "Fatal"],
    "numbers": ["0", "1", "7", "12", "", "<5", "*", "2.5", "-1", "2020", "999"],
}
HEADINGS = {
    "dates": ["date", "week ending", "date of death", "as of"],
    "labels": ["group", "race", "sex", "age", "county", "ethnicity", "foo", ""],
    "words": ["measure", "type", "state", "outcome"],
    "numbers": [
        "new deaths", "cumulative deaths", "deaths White", "probable deaths", "value", "cases",
        "population", "North", "year", "week", "2020-04-04", "2020-04-11", "death rate", "0-64",
    ],
}  # fmt: skip


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*CELLS, "numbers"]), max_size=5), st.integers(0, 10**6))
def test_any_table_is_refused_or_accounted_for(sorts, seed):
    rng = np.random.default_rng(seed)
    sorts = ["dates"] * bool(seed % 4) + [*sorts, "numbers"]
    pools = [rng.choice(CELLS[sort], rng.integers(1, 5)) for sort in sorts]
    rows = [[rng.choice(HEADINGS[sort]) for sort in sorts]]
    rows += [list(map(rng.choice, pools)) for _ in range(rng.integers(1, 9))]
    content = "\n".join(map(",".join, rows)).encode()
    with suppress(InputError):
        read_population(population_table(content, "f.csv", Answers()), Answers())
    with suppress(InputError):
        read_deaths_by_age(content, "f.csv", Answers())
    with suppress(InputError):
        if counts := likeliest(content):
            assert_accounts_add_up(counts)
