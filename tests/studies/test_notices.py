"""A scenario's notices, and the sentences that stood for them up to version 0.6."""

import pytest

import seirweb
from seirweb import Scenario, messages
from seirweb.report.view import opening_of
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import stored

FLU = stored.load("flu-2023-24").scenario
RELEASED = {
    "assumed_people": "The population is an assumption: 2.1 million people with the races and ages "
    "of New York (US Census Bureau, Vintage 2021 estimates). CDC publishes only rates, so every "
    "count of people here scales with it.",
    "method_changed": "The recommended method has changed since this scenario was saved: it takes "
    "a published fatality curve by age, gives fatality wider priors, and fits cases and deaths by "
    "age. The numbers therefore differ from the earlier run's. `seirweb simulate` reruns the saved "
    "scenario with its own curves.",
    "ages_missing": "Ages at death were not fitted, because the National Center for Health "
    "Statistics' table has not been downloaded. Get the public data (`seirweb data fetch`) and fit "
    "again.",
    "table_3": "Groups and their shares of residents are those of Fleurantin et al., Table 3.",
    "hindsight": "rt.live's curve was estimated in January 2021, so it carries some hindsight.",
    "degenerate_curve": "rt.live's fit of Hawaii is degenerate: from October its curve says "
    "little.",
}


@pytest.mark.parametrize(("code", "sentence"), RELEASED.items())
def test_a_released_sentence_becomes_its_notice_and_keeps_its_wording(code, sentence):
    old = FLU.model_dump(mode="json", exclude={"notices"}) | {"notes": ["Ours.", sentence]}
    scenario = Scenario.model_validate(old)
    assert (scenario.notes, [notice.code for notice in scenario.notices]) == (("Ours.",), [code])
    assert list(map(str, scenario.all_notes)) == ["Ours.", sentence]
    assert Scenario.model_validate_json(scenario.model_dump_json()) == scenario


@pytest.mark.parametrize(("code", "sentence"), RELEASED.items())
def test_what_a_user_wrote_in_a_released_sentence_is_kept(code, sentence):
    reworded = sentence[:-8] + " (we checked)."
    old = FLU.model_dump(mode="json", exclude={"notices"})
    scenario = Scenario.model_validate(old | {"notes": [f"{sentence} Ours.", reworded, ""]})
    assert scenario.notes == ("Ours.", reworded, "")
    assert [notice.code for notice in scenario.notices] == [code]


def test_the_headline_follows_the_notice_whatever_the_words(monkeypatch):
    def says_assumed(scenario):
        return "assumed 29 million" in opening_of(seirweb.simulate(scenario)).context

    assert not says_assumed(edited(FLU, {"notices": [], "notes": [RELEASED["assumed_people"]]}))
    monkeypatch.setitem(messages.WORDS, "assumed_people", "Other words.")
    assert says_assumed(FLU)


def test_a_seasons_file_sheds_the_first_waves_dates():
    dates = {"until": "2020-06-01", "gone_by": "2020-08-31", "log_sd": 1.0}
    scenario = Scenario.model_validate(FLU.model_dump(mode="json") | {"early_fatality": dates})
    assert scenario == FLU
    assert '"2020-' not in scenario.model_dump_json()
