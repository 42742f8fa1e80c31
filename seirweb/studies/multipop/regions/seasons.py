"""A season of influenza, RSV or COVID-19, built from CDC's admission rates by race."""

import re
from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.models.multipop.ages import AGE_EDGES, in_bands
from seirweb.sources import census, downloads, respnet
from seirweb.sources.respnet import WHOLE, Season
from seirweb.studies.base import ALL
from seirweb.studies.multipop.regions import states
from seirweb.studies.multipop.scenario import Scenario, disease_files
from seirweb.studies.multipop.scenario.model import REVISION
from seirweb.studies.multipop.scenario.observations import DeathsByAge, Observations, Reports
from seirweb.studies.validation import validate

STORED = ("flu-2022-23", "flu-2023-24", "flu-2024-25")
DISEASES = {"flu": "influenza", "rsv": "rsv", "covid": "covid-later"}
_TITLES = {"flu": "Influenza", "rsv": "RSV", "covid": "COVID-19", "": "Admissions"}
_CODE = re.compile(r"(flu|rsv|covid)-(20\d\d-\d\d)(?:-([a-z]{2}))?", re.IGNORECASE)
# RESP-NET publishes no denominators. It covers about 9% of the US, in some 14 sites.
CATCHMENT, _SITES = 0.09, 14
# The groups that CDC found admitted with influenza more often than White adults in 2009-22.
_MOST_AFFECTED = ("Black", "Latinx", "AIAN")
ASSUMED = "The population is an assumption"
_LEAD_IN = timedelta(days=14)  # so that hospitals have filled by the first week

People = Mapping[str, np.ndarray]  # by group, in the model's age bands


def find_code(name: str) -> str | None:
    """A season's code, such as flu-2023-24, or covid-2020-21-MI for one state's site."""
    found = _CODE.fullmatch(name.strip())
    if not found or (found[3] and found[3].upper() not in states.STATES):
        return None
    return "-".join(filter(None, [found[1].lower(), found[2], (found[3] or "").upper()]))


def name_of(code: str) -> str:
    return _name(*_parts(code))


def file_of(code: str) -> str:
    """The public file with this season's rates by race. Only COVID-NET's has them by state."""
    network, _, site = _parts(code)
    return downloads.COVIDNET if network == "covid" and site != WHOLE else downloads.RESPNET


def published(code: str) -> Season:
    network, label, site = _parts(code)
    table = respnet.public(downloads.require(file_of(code), name_of(code)))
    table = respnet.with_races(table[table["network"] == network])
    rows = table[(table["season"] == label) & (table["site"] == site)]
    if rows.empty:
        sites = sorted(set(table["site"]) - {WHOLE})
        raise InputError(
            f"The public file has no rates by race for {name_of(code)}. Its seasons are "
            f"{', '.join(sorted(set(table['season'])))}, for the whole network"
            + (f" and for {', '.join(sites)}" if sites else "")
            + ". For another, give a file from CDC with --admissions."
        )
    return respnet.season_of(rows, file_of(code))


def build(code: str, until: date | None = None) -> Scenario:
    season = published(code)
    disease = disease_files.find(DISEASES[season.network])
    return scenario_of(season, catchment(season.site), disease, respnet.NAME, until, region=code)


def scenario_of(
    season: Season,
    people: People,
    disease: disease_files.DiseaseFile,
    source: str,
    until: date | None = None,
    *,
    region: str = "",
    is_assumed: bool = True,
) -> Scenario:
    """`is_assumed` says whether `people` are our stand-in for the catchment's."""
    races = list(season.by_race.columns)
    people = {name: people[name] for name in races if name in people}
    if not people:
        raise InputError(
            f"The population has none of {', '.join(races)}. Name its groups as these."
        )
    content = {
        "revision": REVISION,
        "region": region,
        "name": _name(season.network, season.label, season.site),
        "notes": [_assumption(season.site, people)] if is_assumed else [],
        "start": season.by_race.index[0] - _LEAD_IN,
        "end": season.by_race.index[-1],
        "outcome": "admissions",
        "groups": [
            {"name": name, "population": ages.tolist(), "dap": name in _MOST_AFFECTED}
            for name, ages in people.items()
        ],
        "observations": observations_of(season, people, source, until),
    }
    return disease.applied(validate(Scenario, content))


def observations_of(
    season: Season, people: People, source: str, until: date | None = None
) -> Observations:
    """The rates as counts. Ages are summed to `until`, so that a forecast sees no later week."""
    rates, weeks = season.by_race, season.by_race.index
    counts = {
        name: [None if pd.isna(rate) else round(rate * ages.sum() / 1e5) for rate in rates[name]]
        for name, ages in people.items()
    }
    by_age, last = None, min(until or weeks[-1], weeks[-1])
    if len(firsts := list(map(int, season.by_age.columns))) > 1:
        residents = in_bands(firsts, "admissions") @ np.sum(list(people.values()), axis=0)
        admitted = (season.by_age[weeks <= last].sum() * residents / 1e5).round()
        by_age = DeathsByAge(source=source, until=last, ages=firsts, counts={ALL: list(admitted)})
    notes = ["Asian includes Pacific Islander residents, as CDC reports them together."]
    notes += [f"{name} is left out: it has no population." for name in rates if name not in people]
    return Observations(
        source=source,
        admissions=Reports(dates=tuple(weeks), counts=counts, periods=(7,) * len(weeks)),
        admissions_by_age=by_age,
        notes=tuple(notes),
    )


def catchment(site: str) -> People:
    """A stand-in for the people under surveillance, with the nation's or the state's make-up."""
    path = downloads.require(downloads.CENSUS, "A season's population")
    names = [state.name for state in states.STATES.values()]
    if site != WHOLE and site not in names:
        raise InputError(f"{site} is not a state, so its people are unknown. Give a population.")
    each = {n: census.populations(path, n, AGE_EDGES, latinx_is_a_group=True) for n in names}
    nation = {g: np.sum([one[g] for one in each.values()], axis=0) for g in each[names[0]]}
    people = nation if site == WHOLE else each[site]
    size = CATCHMENT * np.sum(list(nation.values())) / (1 if site == WHOLE else _SITES)
    scale = min(size / np.sum(list(people.values())), 1)
    people = people | {"Asian": people["Asian"] + people["NHPI"]}
    return {name: np.round(scale * ages) for name, ages in people.items()}


def _assumption(site: str, people: People) -> str:
    total = sum(ages.sum() for ages in people.values())
    return (
        f"{ASSUMED}: {total / 1e6:.1f} million people with the races and "
        f"ages of {'the United States' if site == WHOLE else site} ({census.CREDIT}). CDC "
        "publishes only rates, so every count of people here scales with it."
    )


def _parts(code: str) -> tuple[str, str, str]:
    found = _CODE.fullmatch(code)
    assert found
    return found[1], found[2], states.STATES[found[3]].name if found[3] else WHOLE


def _name(network: str, label: str, site: str) -> str:
    return f"{_TITLES[network]} {label}" + ("" if site == WHOLE else f", {site}")
