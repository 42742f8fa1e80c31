"""Rewrite the measured parts of docs/validation.md and its CSV files: all, or those named."""

import re
import sys
import time

import accuracy
import scaling
import validation_forecasts
import validation_gaps
import validation_outside
import validation_paper
import validation_seasons
import validation_twins
import validation_what_ifs
from validation_common import DOCS

from seirweb.studies.multipop.regions import lookup

PAGE = DOCS / "validation.md"
SECTIONS = {
    "fit": accuracy.fit,
    "states": accuracy.every_state,
    "ages": validation_outside.ages,
    "serosurveys": validation_outside.serosurveys,
    "twins": validation_twins.section,
    "gaps": validation_gaps.section,
    "seeds": accuracy.seeds,
    "sensitivity": accuracy.sensitivity,
    "forecasts": validation_forecasts.section,
    "season-rates": validation_seasons.rates,
    "season-direct": validation_seasons.direct_protection,
    "season-immunity": validation_seasons.immunity,
    "season-twins": validation_seasons.twins,
    "season-forecasts": validation_seasons.forecasts,
    "what-if-protection": validation_what_ifs.protection,
    "what-if-lockdown": validation_what_ifs.earlier_lockdown,
    "what-if-vaccination": validation_what_ifs.vaccination,
    "what-if-twins": validation_what_ifs.linked_twins,
    "what-if-readings": validation_what_ifs.readings,
    "what-if-kernel": validation_what_ifs.kernel,
    "paper": validation_paper.section,
    "scaling": scaling.section,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(SECTIONS):
        sys.exit(f"There is no section {unknown.pop()}. Choose from {', '.join(SECTIONS)}.")
    if set(names) - {"twins", "gaps"} and not lookup.has_public_data():
        sys.exit("These figures need the public data: run `seirweb data fetch`.")
    for name in names:
        started = time.monotonic()
        text = SECTIONS[name]()
        print(f"\n{name} ({time.monotonic() - started:.0f} s)\n\n{text}", flush=True)
        write(name, text)


def write(name: str, text: str) -> None:
    before, _, after = re.split(f"<!-- /?{name} -->", PAGE.read_text(encoding="utf-8"))
    marked = f"<!-- {name} -->\n\n{text}\n\n<!-- /{name} -->"
    PAGE.write_text(before + marked + after, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:] or list(SECTIONS))
