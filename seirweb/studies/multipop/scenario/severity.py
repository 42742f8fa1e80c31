"""Severity by age: the chances that an infection is fatal or severe, and their published curves."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from seirweb.models.multipop.ages import YEARS, band_means
from seirweb.studies.multipop.scenario.contacts import ELEVEN, Share
from seirweb.studies.validation import Frozen, fault

Curve = Annotated[tuple[Share, ...], ELEVEN]

PAPER, LANCET, LEVIN = "fleurantin-2021", "lancet-2022", "levin-2020"
EDITED, _EDITED_FROM = "edited", "Edited from"
# Fleurantin et al., Table 8. Their curves give only a shape, and these set its level.
PAPER_CFR, PAPER_SEVERE, HOSPITAL_SHARE = 0.009, 0.039, 0.4


def _published(by_year: np.ndarray, citation: str) -> dict[str, Any]:
    """A set of curves from an infection fatality ratio in per cent at each of YEARS."""
    fatal = band_means(by_year) / 100
    admitted = np.array([0.1, 0.1, 0.1, 0.5, 1.0, 1.5, 2.8, 6.1, 9.6, 21.7, 21.7]) / 100
    # The model admits fatal cases separately, so the severe ones are those who survive hospital.
    severe = np.maximum(admitted - HOSPITAL_SHARE * fatal, 0)
    return {
        "source": f"Fatality: {citation}. Hospitalisation: Salje et al., “Estimating the burden of "
        "SARS-CoV-2 in France” (2020).",
        "fatal": [_rounded(chance) for chance in fatal],
        "severe": [_rounded(chance) for chance in severe],
        "relative": False,
    }


def _rounded(chance: float) -> float:
    return float(f"{chance:.3g}")


def _lancet_fatality() -> np.ndarray:
    """The per cent who die at each of YEARS: log-linear through five ages, and on after 90."""
    ages, logs = [1, 7, 30, 60, 90], np.log([0.0054, 0.0023, 0.0573, 1.0035, 20.33])
    slope = (logs[-1] - logs[-2]) / (ages[-1] - ages[-2])
    return np.exp(np.interp(YEARS, ages, logs) + slope * np.maximum(YEARS - ages[-1], 0))


NAMED: dict[str, dict[str, Any]] = {
    LANCET: _published(
        _lancet_fatality(),
        "COVID-19 Forecasting Team, “Variation in the COVID-19 infection-fatality ratio by age, "
        "time, and geography during the pre-vaccine era” (2022)",
    ),
    LEVIN: _published(
        10 ** (-3.27 + 0.0524 * YEARS),
        "Levin et al., “Assessing the age specificity of infection fatality rates for COVID-19” "
        "(2020)",
    ),
    PAPER: {
        "source": "The program of Fleurantin et al. (Evensen, EnKF_seir).",
        "fatal": [0, 0, 0, 0.002, 0.002, 0.004, 0.013, 0.036, 0.080, 0.140, 0.140],
        "severe": [0, 0, 0.00013, 0.0037, 0.011, 0.014, 0.027, 0.039, 0.055, 0.055, 0.055],
        "relative": True,
    },
}


class Severity(Frozen):
    """Chances per infection in the eleven age bands. One of NAMED may be given by name alone."""

    name: Annotated[str, Field(min_length=1, max_length=80)] = Field(
        description="A published set's name, or your own."
    )
    source: Annotated[str, Field(max_length=500)] = Field(
        default="", description="Where the curves come from."
    )
    fatal: Curve = Field(description="The chance of dying.")
    severe: Curve = Field(description="The chance of being admitted to hospital and surviving.")
    relative: bool = Field(
        default=False,
        description="Whether the curves give only a shape, and take the paper's levels.",
    )

    def levels(self, people: np.ndarray) -> tuple[float, float]:
        """The CFR and the severe fraction that the curves imply for `people` (11,)."""
        if self.relative:
            return PAPER_CFR, PAPER_SEVERE
        fatal, severe = np.array([self.fatal, self.severe]) @ people / people.sum()
        return _rounded(fatal), _rounded(severe)

    @model_validator(mode="before")
    @classmethod
    def _agrees_with_its_name(cls, content: Any) -> Any:
        """A published name brings its own curves, and edited curves lose that name."""
        content = {"name": content} if isinstance(content, str) else content
        if not (isinstance(content, dict) and isinstance(name := content.get("name"), str)):
            return content
        source = str(content.get("source", ""))
        # The source tells which set the curves came from, in case only the name has been changed.
        origin = next((each for each in NAMED.values() if each["source"] == source), {})
        if name not in NAMED:
            if origin or len(content) == 1:
                raise ValueError(
                    f"Choose one of {', '.join(NAMED)}, or give curves and a source of your own."
                )
            return content
        if source.startswith(_EDITED_FROM):
            return {"name": name} | NAMED[name]
        own = {
            key: value
            for key, value in content.items()
            if (list(value) if isinstance(value, tuple) else value)
            not in (origin.get(key), NAMED[name].get(key))
        }
        if own.keys() & {"fatal", "severe"}:
            return NAMED[name] | {"source": f"{_EDITED_FROM} {name}."} | own | {"name": EDITED}
        return NAMED[name] | own

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        for curve in ("fatal", "severe"):
            if not any(getattr(self, curve)):
                raise fault(curve, "Give at least one age band a chance above 0.")
        return self


def named(name: str) -> Severity:
    return Severity.model_validate(name)
