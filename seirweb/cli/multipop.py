"""The main study's commands."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import seirweb
from seirweb.cli import check as own
from seirweb.cli.common import Out, announce, app, argument, bar, option, path_and_value
from seirweb.errors import InputError
from seirweb.measures import OPTIONAL_MEASURES

if TYPE_CHECKING:
    from seirweb.studies.multipop.scenario import Scenario

Settings = Annotated[
    list[str] | None, option("PATH=VALUE", "Such as groups.Black.cfr=0.02.", "--set")
]
_REGIONS = "States (CT TX, or all), flu-2023-24, a scenario.json, or a name for your files."
_ALSO = f"Fit this too: {', '.join(OPTIONAL_MEASURES)}. Repeat it for several."
_DEATHS_ONLY = "Leave out the cases, which recommended fits by default."
# Written out, since importing the lists would keep help waiting. A test compares them.
_SEVERITY = "Curves by age: lancet-2022 (which recommended takes), levin-2020, fleurantin-2021."
_SURVEY = "A serosurvey to fit too: 'All, 2020-07-01, 4%, 600'. Repeat it for each group."
_DISEASES = "covid-2020, covid-later, influenza, rsv"
_PRESETS = (
    "earlier-lockdown, later-reopening, equal-contacts, equal-vaccination, earlier-vaccination, "
    "no-vaccination, reference-rt, equal-fatality, more-mixing."
)


@app.command()
def simulate(
    source: Annotated[
        str, argument("PRESET_OR_FILE", "toy-equal, toy-70-30 or any study's scenario.json.")
    ],
    out: Out,
) -> None:
    """Run a scenario as it stands."""
    with bar("Running", "share") as advance:
        result = seirweb.simulate(source, out=out, progress=advance)
    _announce(result, out)


@app.command()
def fit(
    context: typer.Context,
    out: Out,
    sources: Annotated[list[str] | None, argument("REGION_OR_FILE...", _REGIONS)] = None,
    method: Annotated[
        str | None, option("NAME", "recommended (the default), paper-1, paper-2 or paper-3.")
    ] = None,
    members: Annotated[int | None, option("N", "Ensemble size (default 1000).")] = None,
    steps: Annotated[int | None, option("K", "ESMDA steps (default 16).")] = None,
    seed: Annotated[int | None, option("S", "Random seed (default 1).")] = None,
    until: Annotated[str | None, option("DATE", "Last day used (states: 2021-01-03).")] = None,
    forecast_days: Annotated[int | None, option("D", "Days to run on after that.")] = None,
    rt_prior: Annotated[str | None, option("NAME", "curve (rt.live's or yours) or dates.")] = None,
    unknown: Annotated[
        str | None, option("NAME", "Deaths of unknown race: left-out (the default) or shared.")
    ] = None,
    also: Annotated[list[str] | None, option("MEASURE", _ALSO)] = None,
    deaths_only: Annotated[bool, typer.Option("--deaths-only", help=_DEATHS_ONLY)] = False,
    severity: Annotated[str | None, option("NAME", _SEVERITY)] = None,
    serosurvey: Annotated[list[str] | None, option("LINE", _SURVEY)] = None,
    settings: Settings = None,
    deaths: Annotated[Path | None, option("FILE", "Your counts: a table or a workbook.")] = None,
    admissions: Annotated[
        Path | None, option("FILE", "Your admissions, or a download from CDC's RESP-NET.")
    ] = None,
    disease: Annotated[str | None, option("NAME", f"{_DISEASES} or a file.")] = None,
    population: own.Population = None,
    deaths_by_age: own.DeathsByAge = None,
    rt_curve: own.RtCurve = None,
    contacts: own.Contacts = None,
    start: own.Start = None,
    lockdown: own.Lockdown = None,
    reopening: own.Reopening = None,
    dap: own.Daps = None,
    region: own.Region = None,
    sheet: own.Sheet = None,
    dates: own.Dates = None,
    counts: own.Kinds = None,
    suppressed: own.Suppressed = None,
    column: own.Columns = None,
    group: own.Groups = None,
    population_sheet: own.PopulationSheet = None,
    population_column: own.PopulationColumns = None,
    where: own.Where = None,
    absent: own.Absent = None,
    breakdown: own.Breakdown = None,
    measure: own.Measure = None,
    unit: own.Unit = None,
    probable: own.Probable = None,
    rows: own.Rows = None,
    weeks: own.Weeks = None,
    as_of: own.AsOf = None,
    population_where: own.PopulationWhere = None,
    by_age_sheet: own.ByAgeSheet = None,
    by_age_column: own.ByAgeColumns = None,
    by_age_where: own.ByAgeWhere = None,
    reading: own.Reading = None,
    save_reading: own.SaveReading = None,
) -> None:
    """Calibrate the model with ESMDA. Several regions go to DIR/CODE.

    By default it fits deaths, and cases and deaths by age where there are any.
    """
    options: dict[str, Any] = {"method": method, "members": members, "steps": steps, "seed": seed}
    options |= {"until": until, "forecast_days": forecast_days, "rt_prior": rt_prior}
    options |= {"unknown": unknown, "serosurvey": "\n".join(serosurvey or ())}
    options |= {"deaths_only": deaths_only, "severity": severity, "deaths_by_age": deaths_by_age}
    options |= {"deaths": deaths, "population": population, "rt_curve": rt_curve}
    options |= {"admissions": admissions, "disease": disease}
    options |= {"contacts": contacts, "start": start, "lockdown": lockdown, "reopening": reopening}
    options |= {
        "also": [name.strip() for name in ",".join(also).split(",")] if also else None,
        "daps": dap or None,
        "reading": own.keywords(context.params),
        "changes": dict(map(path_and_value, settings or [])),
    }
    names = sources or []
    if len(names) > 1 or (not population and any(map(_means_all, names))):
        _fit_each(names, out, options)
        return
    with own.advising(), bar("Calibrating", "steps") as advance:
        result = seirweb.fit(names[0] if names else None, out=out, progress=advance, **options)
    _tell_notes(result.scenario, options)
    _announce(result, out)


@app.command()
def whatif(
    source: Annotated[str, argument("REGION_OR_RUN_DIR", "CT (its stored fit) or a run's folder.")],
    out: Out,
    preset: Annotated[str | None, option("NAME", _PRESETS)] = None,
    reference: Annotated[
        str | None, option("GROUP", "A preset's reference group (default: the fit's own).")
    ] = None,
    lockdown: Annotated[str | None, option("DATE", "When the lockdown starts.")] = None,
    reopening: Annotated[str | None, option("DATE", "When it ends.")] = None,
    mixing: Annotated[float | None, option("X", "Between-group R^C, from 0 to 1.")] = None,
    scale_contacts: Annotated[
        float | None, option("X", "Multiply all contacts from the lockdown on.")
    ] = None,
    cut_contacts: Annotated[
        float | None, option("SHARE", "An intervention that cuts this share of contacts, as 0.2.")
    ] = None,
    cut_from: Annotated[str | None, option("DATE", "Its first day.")] = None,
    cut_until: Annotated[str | None, option("DATE", "Its last day.")] = None,
    doses: Annotated[
        float | None, option("N", "Give N more doses, and compare ways to share them.")
    ] = None,
    unreached: Annotated[
        list[float] | None,
        option("SHARE", "Exposure that the change does not reach, as 0.3; give two for a range."),
    ] = None,
    settings: Settings = None,
) -> None:
    """Rerun a fit's members with levers moved."""
    result = seirweb.whatif(
        source,
        preset=preset,
        reference=reference,
        lockdown=lockdown,
        reopening=reopening,
        mixing=mixing,
        scale_contacts=scale_contacts,
        cut_contacts=cut_contacts,
        cut_from=cut_from,
        cut_until=cut_until,
        doses=doses,
        unreached=unreached or None,
        changes=dict(map(path_and_value, settings or [])),
        out=out,
    )
    _announce(result, out)
    if doses:
        from seirweb.report.multipop import view

        typer.echo(f"{view.dose_blocks(result, reference)[0].title} See doses.csv.")


@app.command()
def disease(name: Annotated[str, argument("NAME", f"{_DISEASES}.")]) -> None:
    """Print a disease's file, to edit and give to fit --disease."""
    from seirweb.studies.multipop.scenario import disease_files

    if name not in disease_files.NAMES:
        raise InputError(
            f"There is no disease {name!r}. Choose from {', '.join(disease_files.NAMES)}."
        )
    typer.echo(disease_files.text_of(name), nl=False)


def _fit_each(names: Sequence[str], out: Path, options: dict[str, Any]) -> None:
    """A region that fails is reported, and the rest are still fitted and written."""
    folders, failures = _folders(names), {}
    for position, (source, name) in enumerate(folders.items(), 1):
        label = f"{name} ({position} of {len(folders)})"
        try:
            with bar(f"Calibrating {position} of {len(folders)}", "steps") as advance:
                result = seirweb.fit(source, out=out / name, progress=advance, **options)
        except InputError as error:
            if position == 1 and _is_an_option(error):
                raise
            failures[name] = str(error)
            typer.echo(f"{label}: not fitted. {error}", err=True)
            continue
        typer.echo(f"{label}:")
        _tell_notes(result.scenario, options)
        _announce(result, out / name)
    done = len(folders) - len(failures)
    tally = f"{done} of {len(folders)} regions were fitted"
    # Asking for every state is asking for those that can be fitted.
    if failures and not (done and all(map(_means_all, names))):
        raise InputError(f"{tally}. The reasons for {', '.join(failures)} are above.")
    typer.echo(f"{tally}.")


def _is_an_option(error: InputError) -> bool:
    """Whether the error is in an option, and so would be the same for every region."""
    shared = {"method", "members", "steps", "seed", "unknown", "forecast_days"}
    shared |= {"severity", "deaths_only"}
    return any(path.split(".")[-1] in shared for path in error.fields)


def _means_all(name: str) -> bool:
    return name.casefold() == "all" and not Path(name).exists()


def _folders(names: Sequence[str]) -> dict[str, str]:
    """Each distinct source's folder: its code, or its file's name, numbered if that is taken."""
    from seirweb.runs.folder import SCENARIO
    from seirweb.studies.multipop.regions import lookup, states

    wanted = [code for name in names for code in (states.STATES if _means_all(name) else [name])]
    folders, taken = {}, Counter[str]()
    for source in dict.fromkeys(lookup.find_code(name) or name for name in wanted):
        path = Path(source).resolve()
        stem = (path.parent.name if path.name == SCENARIO else path.stem) or "run"
        stem = source if source in lookup.CODES else stem
        taken[stem.casefold()] += 1
        count = taken[stem.casefold()]
        folders[source] = stem if count == 1 else f"{stem}-{count}"
    return folders


def _tell_notes(scenario: "Scenario", options: dict[str, Any]) -> None:
    """Print every note if the user's own counts were read, and else only those on the fit."""
    from seirweb.studies.multipop.regions import method_defaults

    has_files = options["deaths"] or options["admissions"] or options["deaths_by_age"]
    about_the_fit = [n for n in scenario.notices if n.code in method_defaults.ABOUT_THE_FIT]
    for note in scenario.all_notes if has_files else about_the_fit:
        typer.echo(str(note), err=True)


def _announce(result: Any, out: Path) -> None:
    announce(result, out)
    if repairs := len(result.summary.get("repairs", ())):
        typer.echo(f"{repairs} repairs to the reported counts are listed in summary.json.")
