"""Everything that a projection depends on, as one frozen, versioned JSON model."""

from datetime import date, timedelta
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.studies.base import ALL, BaseScenario
from seirweb.studies.projection import settings
from seirweb.studies.projection.series import MAX_GROUPS, Day, Mobility, Name, Weekly, weeks_to
from seirweb.studies.validation import fault

FEWEST_WEEKS, MOST_WEEKS, MOST_HORIZONS = 8, 60, 52
# Members × groups × weeks. A calibration holds about 400 bytes for each.
MAX_CELLS = 1_500_000


class Scenario(BaseScenario):
    format: Literal[1] = 1
    study: Literal["projection"] = "projection"
    region: Annotated[str, Field(max_length=40)] = ""  # CA and NC have public data
    location: Annotated[str, Field(max_length=40)] = ""  # for hub.csv
    groups: Annotated[tuple[settings.Group, ...], Field(min_length=1, max_length=MAX_GROUPS)]
    reference: Name = "White"
    start: Day = date(2020, 5, 1)
    cutoff: Day = date(2020, 11, 14)  # the last day of the last week fitted
    end: Day = date(2021, 4, 3)
    disease: settings.Disease = settings.Disease()
    contacts: settings.Contacts
    holiday: settings.Holiday = settings.Holiday()
    variant: settings.Variant = settings.Variant()
    season: settings.Season = settings.Season()
    vaccine: settings.Vaccine = settings.Vaccine()
    measures: settings.Measures = settings.Measures()
    calibration: settings.Calibration = settings.Calibration()
    outlook: settings.Outlook = settings.Outlook()
    serology: settings.Serology | None = None
    # For CA and NC, `None` stands for the public data.
    reports: Weekly | None = None
    mobility: Mobility | None = None
    observed: Weekly | None = None  # only ever drawn and scored

    @property
    def names(self) -> list[str]:
        return [group.name for group in self.groups]

    @property
    def population(self) -> np.ndarray:
        return np.array([group.population for group in self.groups])

    @property
    def age_mix(self) -> np.ndarray:
        """Each group's fatality, (G, 1), as a share of that of its own people aged 65 and over."""
        older = np.array([group.older for group in self.groups])[:, None]
        return older + (1 - older) * self.outlook.younger_fatality

    @property
    def has_ages(self) -> bool:
        return len({group.older for group in self.groups}) > 1

    @property
    def fitted_weeks(self) -> list[date]:
        """The last days of the whole weeks from the start to the cut-off."""
        return weeks_to(self.cutoff, ((self.cutoff - self.start).days + 1) // 7)

    @property
    def projected_weeks(self) -> list[date]:
        count = (self.end - self.cutoff).days // 7
        return weeks_to(self.cutoff + timedelta(weeks=count), count)

    @property
    def is_paper(self) -> bool:
        return self.calibration.method == "paper"

    @property
    def starts_from_reports(self) -> bool:
        choice = self.calibration.start_from
        return self.is_paper if choice == "method" else choice == "reports"

    @model_validator(mode="after")
    def _groups_agree(self) -> Self:
        names, size = self.names, len(self.groups)
        if len({name.casefold() for name in [*names, ALL, "overall"]}) < size + 2:
            raise fault("groups", f"Give each group a name of its own, and not {ALL} or overall.")
        if self.reference not in names:
            raise fault("reference", f"Choose one of {', '.join(names)}.")
        for period in ("pandemic", "prepandemic"):
            rows = getattr(self.contacts, period)
            if [len(row) for row in rows] != [size] * size:
                raise fault(f"contacts.{period}", f"Give {size} rows of {size} numbers.")
            if min(map(sum, rows)) < 0.01:
                raise fault(f"contacts.{period}", "Give every group some contacts.")
        if min(self.contacts.pandemic[g][g] for g in range(size)) < 0.01:
            raise fault("contacts.pandemic", "Give every group contacts with its own members.")
        return self

    @model_validator(mode="after")
    def _dates_agree(self) -> Self:
        weeks = ((self.cutoff - self.start).days + 1) // 7
        if not FEWEST_WEEKS <= weeks <= MOST_WEEKS:
            raise fault(
                "cutoff", f"Choose a date {FEWEST_WEEKS} to {MOST_WEEKS} weeks after {self.start}."
            )
        if not 1 <= (self.end - self.cutoff).days // 7 <= MOST_HORIZONS:
            raise fault("end", f"Choose a date 1 to {MOST_HORIZONS} weeks after {self.cutoff}.")
        for counts in (self.reports, self.observed):
            if counts and (counts.dates[0] - self.cutoff).days % 7:
                weekday = f"{counts.dates[0]:%A}"
                raise fault("cutoff", f"Choose a {weekday}, when the counts' weeks end.")
        rollouts = {f"groups.{g}.rollout": group.rollout for g, group in enumerate(self.groups)}
        for path, rollout in (rollouts | {"vaccine.older": self.vaccine.older}).items():
            if rollout and rollout.start >= self.vaccine.coverage_on:
                raise fault(f"{path}.start", f"Choose a date before {self.vaccine.coverage_on}.")
        most = MAX_CELLS // (weeks * len(self.groups))
        if self.calibration.members > most:
            raise fault("calibration.members", f"Use at most {most:,} for these groups and weeks.")
        return self
