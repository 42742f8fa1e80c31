"""What a fit to public data is about: a place, a disease, a season and the day of the data."""

from dataclasses import dataclass
from datetime import date
from typing import Self

from seirweb.sources.us_states import STATES

NATION = "US"
# A season's code starts with one of these. Each is one of CDC's networks, and has a disease's file.
SEASONAL = {"flu": "influenza", "rsv": "rsv", "covid": "covid-later"}
_PREFIXES = {disease: prefix for prefix, disease in SEASONAL.items()}


@dataclass(frozen=True)
class Target:
    place: str  # a state's code, or NATION
    disease: str = "covid-2020"  # the name of its file
    season: str = ""  # such as 2023-24; none for 2020's first year of COVID-19
    as_of: date | None = None  # the day of the data's release; None for the pinned files

    @property
    def network(self) -> str:
        return _PREFIXES[self.disease]

    @property
    def code(self) -> str:
        """What users type and files hold: CT, flu-2023-24, or covid-2020-21-MI for one state."""
        parts = [self.network, self.season] if self.season else []
        return "-".join(parts if self.place == NATION else [*parts, self.place])

    @classmethod
    def from_code(cls, code: str, as_of: date | None = None) -> Self | None:
        """The target with this code, if any has it. A season's may be in either letter case."""
        if code in STATES:
            return cls(code, as_of=as_of)
        match code.strip().upper().split("-"):
            case [prefix, first, second, *state] if (
                prefix.lower() in SEASONAL
                and (first + second).isdecimal()
                and (len(first), first[:2], len(second)) == (4, "20", 2)
                and (not state or "-".join(state) in STATES)
            ):
                place = state[0] if state else NATION
                return cls(place, SEASONAL[prefix.lower()], f"{first}-{second}", as_of)
        return None
