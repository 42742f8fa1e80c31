"""The published JSON Schema, and the version."""

import json
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

import seirweb
from seirweb.studies import schema
from seirweb.studies.catalog import scenario_from
from seirweb.studies.multipop.regions import lookup

ROOT = Path(__file__).parents[2]
PUBLISHED = json.loads((ROOT / "docs" / "scenario.schema.json").read_text("utf-8"))
VALIDATOR = Draft202012Validator(PUBLISHED)


def test_the_published_schema_is_current_and_describes_every_field(run):
    code, printed, _ = run("schema")
    assert (code, printed) == (0, schema.as_json())
    assert json.loads(printed) == PUBLISHED, "Run `seirweb schema > docs/scenario.schema.json`."
    Draft202012Validator.check_schema(PUBLISHED)
    for name, part in PUBLISHED["$defs"].items():
        fields = part.get("anyOf", [part])[-1]["properties"]
        assert [field for field, about in fields.items() if "description" not in about] == [], name


@pytest.mark.parametrize(
    ("edit", "is_valid"),
    [
        ({}, True),
        ({"$schema": "scenario.schema.json"}, True),
        ({"severity": "levin-2020"}, True),
        ({"severity": {"name": "levin-2020"}}, True),
        ({"severity": {"name": "mine"}}, False),
        ({"lockdwon": "2020-03-20"}, False),
        ({"mixing": {"before": 2}}, False),
        ({"calibration": {"members": 10}}, False),
    ],
)
def test_the_schema_and_seirweb_take_the_same_files(edit, is_valid):
    content = lookup.load("CT-twin").model_dump(mode="json") | edit
    assert VALIDATOR.is_valid(content) == is_valid
    if is_valid:
        assert scenario_from(content, "edited.json").name == content["name"]
    else:
        with pytest.raises(seirweb.InputError):
            scenario_from(content, "edited.json")


def test_the_version_is_the_projects(run):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert seirweb.__version__ == version
    assert run("--version")[:2] == (0, f"seirweb {version}\n")
