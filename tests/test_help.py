"""Help comes before anything heavy is imported, so its lists are written out."""

import re
import subprocess
import sys

from seirweb.cli import multipop
from seirweb.studies.multipop.policy.presets import PRESETS
from seirweb.studies.multipop.scenario import disease_files, severity


def test_help_imports_no_numerical_library():
    line = [sys.executable, "-X", "importtime", "-m", "seirweb", "--help"]
    imports = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    packages = set(re.findall(r"\| +(\w+)", imports))
    assert "typer" in packages
    assert not packages & {"numpy", "pandas", "numba", "pydantic", "dash"}


def test_the_lists_in_the_help_are_the_real_ones():
    assert ", ".join(disease_files.NAMES) == multipop._DISEASES
    assert ", ".join(preset.key for preset in PRESETS) + "." == multipop._PRESETS
    assert re.findall(r"\w+-\d{4}", multipop._SEVERITY) == list(severity.NAMED)
