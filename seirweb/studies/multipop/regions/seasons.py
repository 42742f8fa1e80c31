"""A season of influenza, RSV or COVID-19, built from CDC's admission rates by race."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.messages import Message
from seirweb.models.multipop.ages import AGE_EDGES, in_bands
from seirweb.sources import census, downloads, respnet
from seirweb.sources.respnet import WHOLE, Season
from seirweb.sources.us_states import STATES
from seirweb.studies.base import ALL
from seirweb.studies.multipop.scenario import Scenario, disease_files
from seirweb.studies.multipop.scenario.method import REVISION
from seirweb.studies.multipop.scenario.observations import CountsByAge, Observations, Reports
from seirweb.studies.multipop.scenario.target import NATION, Target
from seirweb.studies.validation import validate

_TITLES = {"flu": "Influenza", "rsv": "RSV", "covid": "COVID-19", "": "Admissions"}
# RESP-NET publishes no denominators. It covers about 9% of the US, in some 14 sites.
CATCHMENT, _SITES = 0.09, 14
# The groups that CDC found admitted with influenza more often than White adults in 2009-22.
_MOST_AFFECTED = ("Black", "Latinx", "AIAN")
_LEAD_IN = timedelta(days=14)  # so that hospitals have filled by the first week

People = Mapping[str, np.ndarray]  # by group, in the model's age bands


def name_of(target: Target) -> str:
    return _name(target.network, target.season, _site(target))


def files_of(target: Target) -> tuple[str, ...]:
    """The file with the season's rates by race, then the census. Only COVID-NET's has states."""
    by_state = target.network == "covid" and target.place != NATION
    return downloads.COVIDNET if by_state else downloads.RESPNET, downloads.CENSUS


def published(target: Target) -> Season:
    name, file = name_of(target), files_of(target)[0]
    table = respnet.public(downloads.require(file, name, target.as_of))
    table = respnet.with_races(table[table["network"] == target.network])
    rows = table[(table["season"] == target.season) & (table["site"] == _site(target))]
    if rows.empty:
        raise InputError(Message("season_not_published", {"name": name} | _on_offer(table, target)))
    return respnet.season_of(rows, file)


def _on_offer(table: pd.DataFrame, target: Target) -> dict[str, str]:
    """The seasons at the target's site, or the whole network's and its sites if it is none."""
    sites = set(table["site"])
    site = _site(target) if _site(target) in sites else WHOLE
    others = ", ".join(sorted(sites - {WHOLE})) if site == WHOLE else ""
    return {
        "place": "the whole network" if site == WHOLE else site,
        "seasons": ", ".join(sorted(set(table["season"][table["site"] == site]))),
        "sites": f" Some of these are also given for {others}." if others else "",
    }


def build(target: Target, until: date | None = None) -> Scenario:
    season, disease = published(target), disease_files.find(target.disease)
    scenario = scenario_of(season, catchment(season.site), disease, respnet.NAME, until)
    return scenario.model_copy(update={"region": target.code, "as_of": target.as_of})


def public_observations(target: Target, scenario: Scenario) -> Observations:
    people = {group.name: np.array(group.population) for group in scenario.groups}
    return observations_of(published(target), people, respnet.NAME)


def scenario_of(
    season: Season,
    people: People,
    disease: disease_files.DiseaseFile,
    source: str,
    until: date | None = None,
    *,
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
        "name": _name(season.network, season.label, season.site),
        "notices": [_assumption(season.site, people)] if is_assumed else [],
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
        by_age = CountsByAge(source=source, until=last, ages=firsts, counts={ALL: list(admitted)})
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
    names = [state.name for state in STATES.values()]
    if site != WHOLE and site not in names:
        raise InputError(f"{site} is not a state, so its people are unknown. Give a population.")
    each = {n: census.populations(path, n, AGE_EDGES, latinx_is_a_group=True) for n in names}
    nation = {g: np.sum([one[g] for one in each.values()], axis=0) for g in each[names[0]]}
    people = nation if site == WHOLE else each[site]
    size = CATCHMENT * np.sum(list(nation.values())) / (1 if site == WHOLE else _SITES)
    scale = min(size / np.sum(list(people.values())), 1)
    people = people | {"Asian": people["Asian"] + people["NHPI"]}
    return {name: np.round(scale * ages) for name, ages in people.items()}


def _assumption(site: str, people: People) -> Message:
    millions = f"{sum(ages.sum() for ages in people.values()) / 1e6:.1f}"
    place = "the United States" if site == WHOLE else site
    facts = {"millions": millions, "place": place, "credit": census.CREDIT}
    return Message("assumed_people", facts)


def _site(target: Target) -> str:
    return WHOLE if target.place == NATION else STATES[target.place].name


def _name(network: str, label: str, site: str) -> str:
    return f"{_TITLES[network]} {label}" + ("" if site == WHOLE else f", {site}")
