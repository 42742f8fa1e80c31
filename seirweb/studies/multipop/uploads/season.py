"""A season from a file that the user has downloaded from CDC."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from seirweb.errors import InputError
from seirweb.sources import downloads, respnet, text
from seirweb.sources.respnet import WHOLE, Season
from seirweb.sources.uploads.answers import Answers, Option, Question, Say, some
from seirweb.sources.uploads.population import Population
from seirweb.sources.uploads.table import Table
from seirweb.studies.multipop.regions import seasons, states, stored
from seirweb.studies.multipop.scenario import Scenario, disease_files
from seirweb.studies.multipop.scenario.target import SEASONAL
from seirweb.studies.multipop.uploads.people import people_by_age

NETWORK, SEASON = "Surveillance Network", "Season"  # as `--where` names them


@dataclass(frozen=True)
class Download:
    source: str
    season: Season
    # What else the file has to choose from.
    networks: list[str]
    sites: list[str]
    labels: list[str]


def is_from_cdc(table: Table) -> bool:
    return respnet.columns_in(table.header) is not None


def read(table: Table, answers: Answers, state: str, disease: str) -> Download:
    """The season that is asked for: by default the latest, of the whole network."""
    rows = respnet.tidy(pd.DataFrame(table.rows, columns=table.header), table.name)
    rows = respnet.with_races(rows.assign(site=rows["site"].map(_state_name)))
    if rows.empty:
        raise InputError(f"{table.name} has no weekly rates by race. Download the whole table.")
    where = {text.key(heading): str(value) for heading, value in answers.where.items()}
    network, label = where.pop(text.key(NETWORK), ""), where.pop(text.key(SEASON), "")
    site = answers.region or where.pop("site", "") or where.pop("state", "") or state
    if where:
        raise InputError(
            f"{table.name} is one of CDC's RESP-NET tables, so only its network, its season and "
            "its site can be chosen. Leave out the other filters."
        )
    networks = [respnet.NETWORKS.get(key, "") for key in sorted(set(rows["network"]))]
    key = _network(table.name, networks, network, disease)
    rows = rows[rows["network"] == key]
    sites = sorted(set(rows["site"]), key=lambda each: (each != WHOLE, each))
    rows = rows[rows["site"] == _one(table.name, "site", _state_name(site), sites)]
    labels = sorted(set(rows["season"]), reverse=True)
    rows = rows[rows["season"] == _one(table.name, "season", label, labels)]
    return Download(table.name, respnet.season_of(rows, table.name), networks, sites, labels)


def scenario_of(
    download: Download,
    population: Population | None,
    disease: disease_files.DiseaseFile | None,
    until: date | None,
) -> Scenario:
    season = download.season
    if not (disease or season.network):
        raise disease_files.which(download.source)
    people = people_by_age(population)[0] if population else _catchment(season.site)
    disease = disease or disease_files.find(SEASONAL[season.network])
    return seasons.scenario_of(
        season, people, disease, download.source, until, is_assumed=population is None
    )


def _catchment(site: str) -> seasons.People:
    if site == WHOLE and not downloads.find(downloads.CENSUS):  # A stored season has the same.
        groups = stored.load(min(stored.SEASONS)).scenario.groups
        return {group.name: np.array(group.population) for group in groups}
    return seasons.catchment(site)


def _network(source: str, networks: list[str], asked: str, disease: str) -> str:
    keys = {name: key for key, name in respnet.NETWORKS.items()} | {"": ""}
    if asked or len(networks) == 1:
        return keys[_one(source, "network", asked, networks)]
    for name in networks:
        if disease_files.find(SEASONAL[keys[name]]).disease.name == disease:
            return keys[name]
    options = [Option(name, (Say("where", name, NETWORK),)) for name in networks]
    raise Question(f"{source} has several diseases. Which is meant?", options, likely=False)


def _one(source: str, what: str, asked: str, choices: list[str]) -> str:
    """The choice that is asked for, or else the first."""
    for choice in choices:
        if not asked or text.key(choice) == text.key(asked):
            return choice
    raise InputError(
        f"{source} has no rates by race for the {what} {asked[:80]}. "
        f"Choose from {some(choices, 20)}."
    )


def _state_name(site: str) -> str:
    if site.casefold().endswith("-net"):
        return WHOLE
    return states.STATES[site.upper()].name if site.upper() in states.STATES else site
