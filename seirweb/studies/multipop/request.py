"""From what a user asks for to the scenario that is calibrated."""

from datetime import date
from typing import Annotated, Any

from pydantic import Field, InstanceOf

from seirweb.errors import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup, method_defaults
from seirweb.studies.multipop.regions.paper_groups import with_its_groups
from seirweb.studies.multipop.run.forecast import MAX_FORECAST_DAYS, with_forecast
from seirweb.studies.multipop.scenario import Scenario, surveys
from seirweb.studies.multipop.scenario.calibration import Calibration
from seirweb.studies.multipop.scenario.severity import Severity
from seirweb.studies.multipop.scenario.target import Target
from seirweb.studies.multipop.uploads import deaths_by_age, live, season
from seirweb.studies.multipop.uploads.files import Readings
from seirweb.studies.multipop.uploads.groups import dap_flags
from seirweb.studies.multipop.uploads.scenario import Details, scenario_of
from seirweb.studies.validation import Frozen, fault, validate


class _Release(Frozen):
    as_of: date | None


class Request(Details):
    """A fit as it is asked for. It needs a `base`, or a file of deaths, or both."""

    base: InstanceOf[Scenario] | str | None = None  # a scenario, or a region's code
    from_file: bool = False  # whether `base` was read from a scenario file
    files: InstanceOf[Readings] = Field(default_factory=Readings)
    forecast_days: Annotated[int, Field(ge=0, le=MAX_FORECAST_DAYS)] | None = None
    daps: tuple[str, ...] | None = None  # None: the base's, or else by the criteria
    severity: Severity | None = None
    serosurvey: str = ""  # as it is typed
    changes: dict[str, Any] = Field(default_factory=dict)  # values by scenario path

    @property
    def options(self) -> Calibration:
        """The calibration's settings: those given, over a base scenario's or the usual ones."""
        inherited = {}
        if isinstance(self.base, Scenario):
            inherited = method_defaults.options_of(self.base).model_dump()
        if not self.calibration.cases:
            if "cases" in self.calibration.also:
                message = "--deaths-only leaves cases out, and --also cases fits them. Choose one."
                raise InputError(message, {"deaths_only": message})
            inherited["also"] = [name for name in inherited.get("also", ()) if name != "cases"]
        options = Calibration(**inherited | self.calibration.model_dump(exclude_unset=True))
        return method_defaults.with_drafts(options)

    @property
    def as_of(self) -> date | None:
        """The release that `changes` asks for, which must be known before a region is read."""
        day = validate(_Release, {"as_of": self.changes.get("as_of")}).as_of
        is_public = isinstance(self.base, str) and Target.from_code(self.base)
        if day and (not is_public or self.files.counts or self.files.download):
            advice = "Only public reports have releases. Name a state or a season, or leave it out."
            raise fault("as_of", advice)
        return day

    def windowed(self, scenario: Scenario) -> Scenario:
        """The scenario fitted up to `until` and run on for `forecast_days`, if either is given."""
        if self.until is None and self.forecast_days is None:
            return scenario
        return with_forecast(scenario, self.until, self.forecast_days or 0)


def scenario_for(request: Request) -> Scenario:
    """The scenario to calibrate. Each step that changes it also validates it."""
    base, files, options, as_of = request.base, request.files, request.options, request.as_of

    # 1. Read the user's counts, or else the region or the scenario, for the days that are asked.
    files.require_readable()
    if files.counts:
        scenario = scenario_of(files, request.model_copy(update={"calibration": options}), base)
    else:
        if files.download:
            scenario = season.scenario_of(
                files.download, files.population, files.disease, request.until
            )
            scenario = scenario.model_copy(update={"name": request.name or scenario.name})
        else:
            assert base
            scenario = lookup.load(base, request.until, as_of) if isinstance(base, str) else base
            scenario = scenario.with_notice("method_changed", applies=False)  # an earlier fit's
        dates = request.model_dump(include={"start", "lockdown", "reopening"}, exclude_none=True)
        scenario = method_defaults.as_calibration(
            scenario, options, dates, from_file=request.from_file
        )
    scenario = request.windowed(files.disease.applied(scenario) if files.disease else scenario)
    if files.counts or files.download:
        scenario = live.with_incomplete_weeks(scenario, files.given_on)

    # 2. Choose the groups, and 3. apply the method's defaults.
    scenario = method_defaults.with_defaults(with_its_groups(scenario))

    # 4. Apply the user's changes, which may name those groups.
    changes: dict[str, Any] = {"severity": request.severity} if request.severity else {}
    if files.deaths_by_age:
        changes |= deaths_by_age.changes(scenario, files.deaths_by_age)
    if request.serosurvey and scenario.observations:  # Without any, the fit says how to get deaths.
        changes |= surveys.changes(scenario, request.serosurvey)
    if request.daps is not None:
        changes |= dap_flags(scenario, request.daps)
    changes |= request.changes

    # 5. Validate. A change to the method or the dates takes its defaults along.
    return method_defaults.prepared(edited(scenario, changes)) if changes else scenario
