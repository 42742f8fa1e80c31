from datetime import timedelta

import pytest

from seirweb import InputError
from seirweb.studies.edits import edited
from seirweb.studies.multipop.policy.intent import EXPOSES, intent
from seirweb.studies.multipop.policy.levers import as_json, levers_of
from seirweb.studies.multipop.regions import stored
from seirweb.studies.multipop.scenario.edits import as_what_if


@pytest.mark.parametrize("code", ["CT", "flu-2023-24"])
def test_no_levers_step_raises_exposure(code):
    scenario = as_what_if(stored.load(code).scenario)
    for path, lever in levers_of(scenario).items():
        assert intent(edited(scenario, {path: as_json(lever.stepped())})) != EXPOSES, path


@pytest.mark.parametrize(
    ("code", "path", "side", "beyond"),
    [
        ("CT", "lockdown", "least", timedelta(days=-1)),
        ("CT", "contacts.dap.scale", "most", 0.01),
        ("CT", "contacts.ndap.lockdown.gamma", "least", -0.01),
        ("CT", "mixing.reopened", "most", 0.01),
        ("flu-2023-24", "groups.1.coverage", "most", 0.01),
    ],
)
def test_a_levers_bound_is_the_scenarios_own(code, path, side, beyond):
    scenario = stored.load(code).scenario
    lever = levers_of(scenario)[path]
    bound = getattr(lever, side)
    assert levers_of(edited(scenario, {path: bound}))[path].value == bound
    assert (lever.allows(bound), lever.allows(bound + beyond)) == (True, False)
    with pytest.raises(InputError):
        edited(scenario, {path: bound + beyond})
