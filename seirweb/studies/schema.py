"""The JSON Schema of the main study's scenario files, for editors."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from seirweb.studies.base import SCHEMA_KEY
from seirweb.studies.multipop.scenario import Scenario, severity


class _Plain(GenerateJsonSchema):
    """Without titles that repeat a name, and defaults that are whole tables or parts."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def default_schema(self, schema: Any) -> Any:
        found = super().default_schema(schema)
        if isinstance(found.get("default"), dict | list):
            del found["default"]
        return found


def as_json() -> str:
    schema = Scenario.model_json_schema(schema_generator=_Plain)
    parts = schema["$defs"]
    parts["Scenario"]["properties"][SCHEMA_KEY] = {
        "type": "string",
        "description": "Where an editor finds this schema.",
    }
    for name, text in (("code", "What is remarked."), ("fields", "The facts that go with it.")):
        parts["Message"]["properties"][name]["description"] = text
    # A published set needs only its name.
    published = {"enum": list(severity.NAMED)}
    curves = parts["Severity"] | {"required": ["name"]}
    curves |= {"if": {"properties": {"name": published}}, "else": {"required": ["fatal", "severe"]}}
    parts["Severity"] = {"anyOf": [published, curves]}
    # These depend on the method and the region, so no one number is their default.
    for part, name in (
        ("Group", "cfr"),
        ("Group", "cfr_spread"),
        ("Group", "coverage"),
        ("Disease", "severe"),
    ):
        del parts[part]["properties"][name]["default"]
    whole = {SCHEMA_KEY: _Plain.schema_dialect, "title": "A seirweb scenario"} | schema
    return json.dumps(whole, indent=1) + "\n"
