"""What the page shows of a visitor's files before anything runs."""

from dataclasses import replace
from typing import Any

from dash import html

from seirweb.report.blocks import Figure, Text
from seirweb.report.glossary import abbreviations
from seirweb.report.numbers import UNSTABLE_BELOW, long_date
from seirweb.sources.respnet import NETWORKS
from seirweb.sources.uploads import labels
from seirweb.sources.uploads.cells import added, bounds
from seirweb.sources.uploads.counts import IGNORE, Counts
from seirweb.studies.multipop.evidence import likelihood
from seirweb.studies.multipop.uploads import season
from seirweb.studies.multipop.uploads.people import people_by_age
from seirweb.studies.multipop.uploads.reports import repaired
from seirweb.web import blocks
from seirweb.web.data import controls, figures, questions
from seirweb.web.data.reading import Reading
from seirweb.web.wording import on_a_page

_APART = {labels.TOTAL: "The total", labels.UNKNOWN: "Unknown group", IGNORE: "Left out"}


def content(reading: Reading) -> list[Any]:
    counts, scenario = reading.counts, reading.scenario
    drawn: list[Figure] = []
    if shown := reading.likeliest.get("deaths"):
        drawn += [figures.counts_figure(shown, name, scenario) for name in shown.measures]
    if shown and not counts:
        drawn = [replace(drawn[0], note="A preview, with the first answer to each question.")]
    if reading.curve:
        drawn.append(figures.curve_figure(reading.curve))
    if len(drawn) % 2:  # Figures are laid out in pairs, so an odd one takes a whole row.
        drawn[0] = replace(drawn[0], wide=True)
    parts = [blocks.cards(drawn)] if drawn else []
    if asked := questions.card(reading):
        parts = [html.Div([asked, *parts], className="asking")]
    if reading.download:
        parts += _download_cards(reading.download)
    if counts:
        parts.append(_groups_card(reading, counts))
    if counts and counts.accounts:
        sentences = [account.sentence for account in counts.accounts]
        parts.append(blocks.card(Text("Where the counts went", items=sentences)))
    parts += [controls.file_card(reading, slot) for slot in reading.tables]
    if scenario:
        parts.append(blocks.card(figures.ages_table(scenario)))
    if reading.deaths_by_age:
        parts.append(blocks.card(figures.deaths_by_age_table(reading.deaths_by_age)))
    if notes := _notes(reading):
        parts.append(blocks.card(Text("What was assumed or left out", items=notes)))
    if counts and (repairs := _repairs(reading, counts)):
        parts.append(blocks.card(Text(f"Repairs before the fit ({len(repairs)})", items=repairs)))
    return parts


def verdict(reading: Reading) -> str:
    """The line beside the Fit button: what will be fitted, or what is still needed."""
    scenario = reading.scenario
    if scenario is None:
        started = "deaths" in reading.work.files
        if not questions.faults(reading) and started:
            return "Answer the questions above first."
        return "Settle the message above first." if started else "Add a file of counts first."
    reports, outcome = likelihood.outcome_reports(scenario), scenario.outcome
    total = sum(reports.latest(scenario.data_end).values())
    hidden = any(isinstance(cell, tuple) for cells in reports.counts.values() for cell in cells)
    groups = "1 group" if len(scenario.groups) == 1 else f"{len(scenario.groups)} groups"
    share = reports.unknown_share(scenario.data_end)
    warning = "Synthetic data. " if scenario.synthetic else ""
    return (
        f"{warning}Ready to fit {scenario.name}: {groups} and "
        f"{'at least ' if hidden else ''}{total:,.0f} {outcome}, from {long_date(scenario.start)} "
        f"to {long_date(scenario.data_end)}."
        + (f" {share:.1%} of {outcome} have no known group." if share else "")
    )


def _download_cards(download: season.Download) -> list[Any]:
    """What was chosen from one of CDC's files, with menus for the rest, and its weekly rates."""
    found = download.season
    menus = {
        f"where.{season.NETWORK}": (download.networks, NETWORKS.get(found.network, ""), "Network"),
        "region": (download.sites, found.site, "Site"),
        f"where.{season.SEASON}": (download.labels, found.label, "Season"),
    }
    fields = [
        controls.labelled(f"deaths.{key}", {each: each for each in choices}, value, label)
        for key, (choices, value, label) in menus.items()
        if value
    ]
    title = html.H3(f"{download.source} is read as CDC's weekly admission rates by race")
    chooser = html.Div([title, html.Div(fields, className="choices settings")], className="card")
    return [chooser, blocks.cards([figures.rates_figure(found, download.source)])]


def _notes(reading: Reading) -> list[str]:
    files = reading.counts, reading.population, reading.deaths_by_age, reading.curve, reading.matrix
    notes = [note for file in files if file for note in file.notes]
    if reading.population:
        notes += people_by_age(reading.population)[1]
    if (scenario := reading.scenario) and scenario.observations:
        notes += [*scenario.observations.notes, *scenario.notes]
        notes += map(on_a_page, scenario.notices)
    return list(dict.fromkeys(notes))


def _repairs(reading: Reading, counts: Counts) -> list[str]:
    scenario, deaths = reading.scenario, counts.measures.get("deaths")
    if scenario and scenario.observations and not scenario.observations.periods:
        return likelihood.repairs_of(scenario)
    return (repaired(deaths)[1] if deaths else []) + (
        likelihood.repairs_of(scenario) if scenario else []
    )


def _groups_card(reading: Reading, counts: Counts) -> Any:
    headings = (
        "In the file",
        "Counted as",
        f"{counts.outcome.title()} to date",
        "People",
        "More exposed",
    )
    rows = [
        _group_row(reading, counts, label)
        for label in sorted(counts.labels, key=lambda label: label in _APART)
    ]
    table = html.Table([html.Thead(html.Tr(list(map(html.Th, headings)))), html.Tbody(rows)])
    note = "A more exposed group keeps more of its contacts in a lockdown."
    note += f" {abbreviations(list(counts.labels))}"
    scroll = html.Div(table, className="scroll", role="group", **blocks.aria(label="Groups"))
    return html.Div([html.H3("Groups"), scroll, blocks.hint(note)], className="card group-table")


def _group_row(reading: Reading, counts: Counts, label: str) -> Any:
    name, scenario = counts.labels[label], reading.scenario
    sizes = {group.name: group.size for group in scenario.groups} if scenario else {}
    known = reading.population.totals if reading.population else {}
    others = [*counts.labels, *counts.labels.values(), *sizes, *list(known)[:100]]
    options = {other: other for other in others if other not in _APART} | _APART
    counted_as = controls.choice(f"deaths.groups.{label}", options, name, f"{label} is counted as")
    size = {labels.label_key(n): s for n, s in (known | sizes).items()}.get(labels.label_key(name))
    people = "" if name in _APART else "none given" if size is None else f"{size:,.0f}"
    flag = None
    if scenario and name in sizes:
        value = "yes" if scenario.groups[scenario.names.index(name)].dap else "no"
        answers = {"yes": "Yes", "no": "No"}
        flag = controls.choice(f"deaths.daps.{name}", answers, value, f"{label} is more exposed")
    cells = (label, counted_as, _deaths(counts, name), people, flag)
    return html.Tr([html.Td(cell) for cell in cells])


def _deaths(counts: Counts, name: str) -> Any:
    deaths = counts.measures.get(counts.outcome)
    if not deaths or name not in deaths.counts:
        return "" if name == IGNORE else "not reported"
    known = [cell for cell in deaths.counts[name] if cell is not None]
    if deaths.per:
        return "given as rates"
    total = added(known) if deaths.kind == "new" else known[-1] if known else None
    few = total is not None and labels.is_group(name) and bounds(total)[0] < UNSTABLE_BELOW
    return [figures.shown(total), html.Small(f"under {UNSTABLE_BELOW}: unstable") if few else None]
