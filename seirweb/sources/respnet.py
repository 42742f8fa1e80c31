"""Weekly admissions per 100,000 from CDC's RESP-NET, in any of the layouts that CDC has used."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import pandas as pd

from seirweb.errors import InputError

NAME = "CDC RESP-NET"
CREDIT = f"{NAME} (Respiratory Virus Hospitalization Surveillance Network), public domain"
NETWORKS = {"flu": "FluSurv-NET", "rsv": "RSV-NET", "covid": "COVID-NET"}
WHOLE = "All"  # as a site, an age band, a sex or a race

# Each column's headings, in lower case and with only their letters.
_HEADINGS = {
    "network": ("surveillancenetwork",),
    "season": ("season",),
    "site": ("site", "state"),
    "date": ("weekendingdate", "weekenddate", "date"),
    "age": ("agegroup", "agecategorylegend", "agecategory"),
    "sex": ("sex", "sexlabel"),
    "race": ("raceethnicity", "racelabel", "race"),
    "kind": ("type", "ratetype"),
    "rate": ("weeklyrate", "estimate"),
    "measure": ("datatype",),
}
_OPTIONAL = {"network", "measure"}
_RACES = {
    "White": r"white",
    "Black": r"black",
    "Latinx": r"hispanic",
    "Asian": r"asian|a/pi",
    "AIAN": r"american indian|ai/an",
}
_EVERYONE = r"(?i)overall|all(?: .*)?|.*-net"
_OPEN_END = 1000


@dataclass(frozen=True)
class Season:
    """One network's rates at one site. Tables have a row for each week, by its last day."""

    network: str  # a key of NETWORKS; empty if the file does not say
    site: str
    label: str  # such as 2023-24
    by_race: pd.DataFrame
    age_adjusted: pd.DataFrame  # by race, as CDC adjusts them
    by_age: pd.DataFrame  # all races; a column for each band, by its first age. It may have none.


def columns_in(headings: Iterable[str]) -> dict[str, str] | None:
    """Each column's heading, or None if these are not the headings of a RESP-NET file."""
    found = {re.sub(r"[^a-z]", "", str(heading).lower()): heading for heading in headings}
    columns = {
        column: next(found[name] for name in names if name in found)
        for column, names in _HEADINGS.items()
        if found.keys() & {*names}
    }
    return columns if _HEADINGS.keys() - columns.keys() <= _OPTIONAL else None


@cache
def public(path: Path) -> pd.DataFrame:
    return tidy(pd.read_csv(path, dtype=str), path.name)


def tidy(cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """The weekly rates of both sexes: network, season, site, date, age, race, adjusted, rate."""
    columns = columns_in(cells.columns)
    assert columns
    table = pd.DataFrame({key: cells[h].fillna("").str.strip() for key, h in columns.items()})
    if "measure" in table:
        table = table[table["measure"].str.fullmatch(r"(?i)weekly rate")]
    # "Estimated" rates are CDC's correction for under-testing, and would be a second series.
    is_rate = table["kind"].str.contains(r"(?i)crude|observed|adjusted")
    table = table[table["sex"].str.fullmatch(_EVERYONE) & is_rate]
    if table.empty:
        raise InputError(f"{name} has no weekly rates for both sexes. Download the whole table.")
    # A file of one network names it only as the site of its total.
    named = table["network"] if "network" in table else _only_network(table["site"])
    keys = {network.casefold(): key for key, network in NETWORKS.items()} | {"": ""}
    networks = pd.Series(named, table.index).str.casefold().map(keys)
    everyone = {key: table[key].str.fullmatch(_EVERYONE) for key in ("site", "age", "race")}
    tidied = table[["season"]].assign(
        network=networks,
        site=table["site"].mask(everyone["site"], WHOLE),
        date=_dates(table["date"], name),
        age=table["age"].mask(everyone["age"], WHOLE),
        race=table["race"].map(_race).mask(everyone["race"], WHOLE),
        adjusted=table["kind"].str.contains(r"(?i)age.?adjusted"),
        rate=_rates(table["rate"], name),
    )
    return tidied.dropna(subset="network")  # The rows that combine the three diseases.


def with_races(table: pd.DataFrame) -> pd.DataFrame:
    """The part of a tidy table whose networks, sites and seasons have crude rates by race."""
    by_race = table[(table["race"] != WHOLE) & ~table["adjusted"] & table["rate"].notna()]
    return table.merge(by_race[["network", "season", "site"]].drop_duplicates())


def season_of(rows: pd.DataFrame, name: str) -> Season:
    """The season in `rows` of a tidy table, which are of one network, site and season."""
    keys = ["date", "age", "race", "adjusted"]
    rows = rows.dropna(subset="rate").drop_duplicates([*keys, "rate"])
    if len(clash := rows[rows.duplicated(keys)]):
        raise InputError(
            f"{name} gives two different rates for the week to {clash['date'].iloc[0]}. "
            "Download it again, and do not join two downloads."
        )
    races = rows[(rows["age"] == WHOLE) & (rows["race"] != WHOLE)]
    crude, adjusted = (_wide(races[races["adjusted"] == flag], "race") for flag in (False, True))
    if crude.empty:
        raise InputError(f"{name} has no weekly rates by race here. Choose another site or season.")
    ages = _wide(rows[(rows["race"] == WHOLE) & ~rows["adjusted"]], "age").reindex(crude.index)
    bands = _partition(ages.dropna(axis=1).columns)
    first = rows.iloc[0]
    return Season(
        first["network"],
        first["site"],
        first["season"],
        crude[sorted(crude, key=lambda race: [*_RACES, race].index(race))],
        adjusted,
        ages[list(bands.values())].set_axis(list(bands), axis=1),
    )


def _only_network(sites: pd.Series) -> str:
    named = {site for site in sites.unique() if site.casefold().endswith("-net")}
    return str(named.pop()) if len(named) == 1 else ""


def _race(label: str) -> str:
    return next((name for name, words in _RACES.items() if re.match(words, label.lower())), label)


def _dates(cells: pd.Series, name: str) -> pd.Series:
    """CDC writes them as 2026-01-10 or, month first, as 1/10/2026."""
    known = {}
    for text in cells.unique():
        day = pd.to_datetime(text, errors="coerce")
        if pd.isna(day) or day.weekday() != 5:
            raise InputError(
                f"{name}: {text!r} is not a Saturday, as the last day of CDC's weeks is. "
                "Download the file again; a spreadsheet may have swapped days and months."
            )
        known[text] = date(day.year, day.month, day.day)
    return cells.map(known)


def _rates(cells: pd.Series, name: str) -> pd.Series:
    cells = cells.mask(cells.str.fullmatch(r"(?i)|na|n/a|null|nan"))
    rates = pd.to_numeric(cells.str.replace(r"^(\d+),(\d{1,2})$", r"\1.\2", regex=True), "coerce")
    if len(wrong := cells[cells.notna() & ~rates.between(0, 1e5)]):
        raise InputError(f"{name}: {wrong.iloc[0]!r} is not a rate per 100,000. Mend or empty it.")
    return rates


def _wide(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    return rows.pivot(index="date", columns=column, values="rate").sort_index()


def _partition(labels: Iterable[str]) -> dict[int, str]:
    """The most bands that cover every age once, as labels by first age. Infants are not split."""
    spans = {}
    for label in labels:
        if closed := re.match(r"(\d+)-(\d+) y", label):
            spans[label] = int(closed[1]), int(closed[2]) + 1
        elif oldest := re.match(r"\D*?(\d+)\+? y", label):
            spans[label] = int(oldest[1]), _OPEN_END
    best: dict[int, dict[int, str]] = {0: {}}  # by the age up to which they reach
    for label, (low, high) in sorted(spans.items(), key=lambda item: item[1]):
        if low in best and len(best[low]) >= len(best.get(high, ())):
            best[high] = best[low] | {low: label}
    return best.get(_OPEN_END, {})
