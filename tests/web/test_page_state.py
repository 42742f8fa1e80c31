import json

import pytest

import seirweb
from seirweb.runs import store
from seirweb.studies.multipop.policy.presets import PRESETS
from seirweb.web import addresses, exports, page_source, page_state, visitor
from seirweb.web.app import create_app
from seirweb.web.page_source import Source, opened
from seirweb.web.page_state import PageState

ME, OTHER = "a" * 32, "b" * 32
LATER = PageState(Source("CT"), {"reopening": "2020-06-27"}, {"tab": "gaps"})


@pytest.fixture
def visit():
    server = create_app().server
    return lambda who: server.test_request_context(headers={"Cookie": f"{visitor.COOKIE}={who}"})


def token_in(address):
    return addresses.query_of(address.partition("?")[2])["share"]


def test_a_what_if_is_kept_once_under_its_presets_name(visit):
    with visit(ME):
        baseline, what_if = LATER.references()
        assert LATER.references() == [baseline, what_if]
        assert baseline == "multipop:CT"
        assert page_state.run_of(what_if).name == "Connecticut: Reopening a month later"
        [record] = store.records(ME)
        assert not record.named


def test_a_saved_what_if_reopens_with_its_levers_where_they_were(visit):
    changes = {"groups.1.cfr": 0.02, "mixing.lockdown": 0.01, "disease.hospital_share": 0.5}
    result = seirweb.whatif("CT", changes=changes)
    path = "disease.hospital_share"  # It has no control.
    with visit(ME):
        source = Source(run=store.keep(result, ME))
        assert opened(source).hidden == {path: changes.pop(path)}
        assert opened(source).first_changes == changes
        assert PageState(source, changes).result().summary == result.summary
        before, after = map(page_state.run_of, PageState(source, changes).references())
        assert before.result.scenario == result.baseline.scenario
        assert after.result.scenario == result.scenario


@pytest.mark.parametrize("is_run", [False, True])
def test_a_link_gives_another_visitor_the_same_view_and_no_more(visit, is_run):
    with visit(ME):
        source = Source(run=store.keep(seirweb.simulate("CT"), ME)) if is_run else LATER.source
        token = token_in(PageState(source, LATER.changes, LATER.display).link())
        expected = LATER.result().summary
    with visit(OTHER):
        link = page_source.open_link(token)
        assert link.display == LATER.display
        assert PageState(Source(share=token), link.changes).result().summary == expected
        assert store.records(OTHER) == []
        if is_run:
            with pytest.raises(seirweb.InputError):
                opened(source)


def test_a_comparison_is_shared_run_by_run(visit):
    with visit(ME):
        private = LATER.references()
        public = [page_state.shared(reference) for reference in private]
    with visit(OTHER):
        assert [page_state.run_of(each).name for each in public] == [
            "Connecticut",
            "Connecticut: Reopening a month later",
        ]
        with pytest.raises(seirweb.InputError):
            page_state.run_of(private[1])


def test_the_briefing_of_another_visitors_run_is_refused():
    client = create_app().server.test_client()
    address = f"/briefing.html?runs=run:{store.keep(seirweb.simulate('toy-equal'), ME)}"
    assert client.get(address).status_code == 404
    client.set_cookie(visitor.COOKIE, ME)
    assert client.get(address).status_code == 200


def test_a_preset_pressed_again_is_undone():
    fit, options = opened(Source("CT")), {"calibration.seed": 5}
    once = fit.toggled("equal-fatality", options | {"lockdown": "2020-03-01"}, "Asian")
    assert once == options | {"what_if.cfr_as": "Asian"}
    assert fit.toggled("equal-fatality", once, "Asian") == options


@pytest.mark.parametrize("preset", PRESETS, ids=lambda preset: preset.key)
def test_a_presets_changes_go_by_its_name(preset):
    fit = opened(Source("flu-2023-24" if "vaccination" in preset.key else "CT"))
    assert fit.label_of(fit.toggled(preset.key, {}, "White")) == preset.label


def test_an_exported_scenario_reruns_to_the_same_numbers(visit, tmp_path):
    with visit(ME):
        result = LATER.result()
    content, name = exports.exported(result, "../<b>My run</b>", "scenario.json")
    assert name == "b-my-run-b-scenario.json"
    (tmp_path / name).write_bytes(content)
    assert seirweb.simulate(tmp_path / name).summary == result.summary
    (tmp_path / name).write_text(json.dumps(json.loads(content) | {"format": 2}))
    with pytest.raises(seirweb.InputError, match="Upgrade seirweb"):
        seirweb.simulate(tmp_path / name)


def test_a_kept_what_if_is_named_for_the_doses_that_can_be_given(visit):
    with visit(ME):
        kept = PageState(Source("flu-2023-24"), {"vaccination.extra_doses": 5e7}).references()[1]
        assert page_state.run_of(kept).name.startswith("Influenza 2023-24: 12,800,000 more doses")
