import json

import pytest

from seirweb import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import lookup
from seirweb.studies.multipop.scenario.edits import as_what_if, parse_scenario


@pytest.mark.parametrize(
    ("path", "value", "field", "advice"),
    [
        ("reopening", "2020-03-01", "reopening", "after the lockdown"),
        ("lockdown", "2019-01-01", "lockdown", "between the start"),
        ("lockdown", "soon", "lockdown", "as 2020-03-19"),
        ("end", "2030-01-01", "end", "five years"),
        ("groups.Black.cfr", 1.5, "groups.1.cfr", "at most"),
        ("groups.Black.cfr", 0, "groups.1.cfr", "above 0"),
        ("groups.1.cfr", float("nan"), "groups.1.cfr", "Enter a number"),
        ("groups.Black.cfr_spread", 9, "groups.1.cfr_spread", "200%"),
        ("groups.Black.name", "White", "groups.1.name", "taken"),
        ("groups.Black.population", [0] * 11, "groups.1.population", "nobody"),
        ("mixing.before", 2, "mixing.before", "1 or less"),
        ("mixing.before", [[1, 0], [0, 1]], "mixing.before", "6 rows of 6"),
        ("mixing.before", [[1, -1]], "mixing.before.0.1", "0 or more"),
        ("contacts.dap.lockdown.gamma", -1, "contacts.dap.lockdown.gamma", "0 or more"),
        ("contacts.dap.lockdown.gama", 1, "contacts.dap.lockdown.gama", "Did you mean 'gamma'"),
        ("calibration.members", 10**9, "calibration.members", "20,000 or less"),
    ],
)
def test_an_impossible_value_is_reported_at_its_field(path, value, field, advice):
    with pytest.raises(InputError) as caught:
        edited(lookup.load("CT"), {path: value})
    assert list(caught.value.fields) == [field]
    assert advice in caught.value.fields[field]


def test_a_run_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match=r"calibration\.members: .* region this size"):
        edited(lookup.load("CT"), {"end": "2024-01-01", "calibration.members": 20_000})


@pytest.mark.parametrize(("path", "value"), [("end", "2020-12-01"), ("groups.0.population.3", 5)])
def test_a_what_if_cannot_change_what_its_members_are_tied_to(path, value):
    with pytest.raises(InputError, match="cannot change"):
        edited(as_what_if(lookup.load("CT")), {path: value})


@pytest.mark.parametrize("code", ["CT", "CT-twin", "toy-70-30"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_json_round_trip(code, encoding):
    scenario = as_what_if(lookup.load(code))
    assert parse_scenario(scenario.model_dump_json().encode(encoding), "f") == scenario


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 1, "name"', "not a scenario file: .* line 1"),
        ('{"name": "Décès"}', "line 1 is not UTF-8"),
        ("[]", "not a scenario file"),
        (json.dumps({"format": 2}), "Upgrade seirweb"),
        ("{}", "name: This setting is missing"),
    ],
)
def test_a_damaged_or_newer_file_gets_a_clear_message(content, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(content.encode("cp1252"), "f")


def test_the_layout_of_the_scalings_is_editable():
    scenario = lookup.load("CT")
    assert scenario.contacts.matrices(dap=True)[1, 3, 4] == 2.0 * 0.55
    relabelled = edited(scenario, {"contacts.layout.3.4": "eta"})
    assert relabelled.contacts.matrices(dap=True)[1, 3, 4] == 2.0 * 0.25


@pytest.mark.parametrize(
    ("notes", "message"), [([1] * 900, "values are wrong"), ([""] * 1_000_001, "holds over")]
)
def test_a_file_far_from_any_scenario_is_refused_without_a_list_of_faults(notes, message):
    with pytest.raises(InputError, match=message):
        parse_scenario(json.dumps({"notes": notes}).encode(), "huge.json")
