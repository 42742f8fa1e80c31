"""What earlier releases stored must always open. Never regenerate these fixtures."""

import json
import shutil
import threading
from datetime import UTC, datetime, timedelta
from pathlib import Path
from wsgiref.simple_server import make_server

import pytest

import seirweb
from seirweb.runs import entries, expiry, folder, jobs, shares, store, tasks
from seirweb.studies.multipop.scenario import disease_files
from seirweb.web import page_source, page_state, visitor
from seirweb.web.app import create_app

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format1"
OWNER = "0123456789abcdef" * 2
OWNERLESS = "bfae0bd4d6a7601696ebd509"


@pytest.fixture
def released(home):
    shutil.unpack_archive(FIXTURES / "home.zip", home)
    return entries.location(OWNERLESS)


def assert_as_stored(result, run):
    stored = json.loads((run / folder.SUMMARY).read_bytes())["groups"]
    assert list(result.summary["groups"]) == list(stored)
    for name, group in stored.items():
        now = result.summary["groups"][name]
        for total in ("deaths", "infections"):
            assert {key: now[total][key] for key in group[total]} == pytest.approx(
                group[total], rel=1e-3
            )


def test_a_run_with_no_owner_opens_for_anyone_with_its_numbers(released):
    for guest in ("ann", "bob"):
        assert_as_stored(store.load(OWNERLESS, guest), released)
    assert_as_stored(store.load(store.duplicate(OWNERLESS, "ann"), "ann"), released)
    assert_as_stored(shares.open_share(shares.create(OWNERLESS, "ann", {}))[0], released)


def test_a_run_with_no_owner_is_never_altered_and_never_expires(released):
    before = {path: path.read_bytes() for path in released.iterdir()}
    for change in (store.delete, jobs.cancel, jobs.retry, lambda *run: store.rename(*run, "A")):
        with pytest.raises(seirweb.InputError, match="Duplicate it"):
            change(OWNERLESS, "ann")
    expiry.sweep(datetime.now(UTC) + timedelta(days=3000))
    assert store.record(OWNERLESS, "ann").expires is None
    assert {path: path.read_bytes() for path in released.iterdir()} == before


def test_an_unfinished_run_with_no_owner_shows_as_interrupted(released):
    (released / folder.SUMMARY).unlink()
    assert store.record(OWNERLESS, "ann").message == tasks.INTERRUPTED


def test_a_scenario_file_still_runs():
    path = FIXTURES / "what_if_scenario.json"
    stored, result = json.loads(path.read_bytes()), seirweb.simulate(path)
    assert str(result.scenario.lockdown) == stored["lockdown"]
    assert result.baseline.scenario.names == [group["name"] for group in stored["groups"]]
    assert (
        result.summary["groups"]["All"]["deaths"]
        != result.baseline.summary["groups"]["All"]["deaths"]
    )


def test_a_visitors_named_run_is_still_theirs(home):
    shutil.unpack_archive(FIXTURES / "shared.zip", home)
    [record] = store.records(OWNER)
    assert (record.name, record.state, record.expires) == ("Synthetic twin, kept", "done", None)
    assert_as_stored(store.load(record.id, OWNER), entries.location(record.id))


@pytest.mark.parametrize(
    ("token", "name", "changes"),
    [
        ("23564088b9aae0c08a0acfe6a04a773f", "Synthetic twin", {"lockdown": "2020-03-12"}),
        ("a0706ec4195cca83cdacd01416c95f37", "Connecticut", {"contacts.dap.scale": 0.5}),
    ],
)
def test_a_share_link_still_opens_its_view_on_the_page(home, benchmark, token, name, changes):
    shutil.unpack_archive(FIXTURES / "shared.zip", home)
    with make_server("127.0.0.1", 0, create_app().server) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        guest = benchmark("visitor").Visitor(f"http://127.0.0.1:{server.server_port}")
        guest.open(f"/?share={token}")
        server.shutdown()
    assert not guest.text("link_problem")
    assert name in guest.text("badges")
    shown = guest.props["shown"]["data"]
    assert shown["changes"] == {"what_if.unreached.least": 0, "what_if.unreached.most": 0} | changes
    assert shown["display"].items() >= {"groups": ["White", "Black"], "log": True}.items()


@pytest.fixture
def revision_1(home):
    """Runs and a share link that version 0.2.0 made. Their reports are synthetic."""
    shutil.unpack_archive(FIXTURES / "revision1.zip", home)
    return home / "runs"


@pytest.mark.parametrize(
    "name", ["twin", "twin-what-if", "twin-forecast", "twin-paper-2", "stored-what-if", "toy"]
)
def test_a_run_of_the_first_revision_keeps_its_numbers(revision_1, name):
    result = folder.load(revision_1 / name)
    assert_as_stored(result, revision_1 / name)
    assert (result.scenario.revision, result.scenario.severity.relative) == (1, True)
    has_changed = name not in ("twin-paper-2", "toy")
    assert ("The method has changed" in seirweb.brief(revision_1 / name)) == has_changed


@pytest.mark.parametrize("name", ["twin-forecast", "twin-what-if"])
def test_a_run_of_the_second_revision_keeps_its_numbers(home, name):
    """Version 0.3.0 made these, from synthetic reports."""
    shutil.unpack_archive(FIXTURES / "revision2.zip", home)
    run = home / "runs" / name
    assert_as_stored(folder.load(run), run)
    assert_as_stored(seirweb.simulate(run / folder.SCENARIO), run)


def test_a_what_if_on_a_stored_fit_of_the_first_revision_reruns_with_no_download(revision_1):
    run = revision_1 / "stored-what-if"
    assert_as_stored(seirweb.simulate(run / folder.SCENARIO), run)


def test_an_older_scenario_is_refitted_by_todays_method_and_says_so(revision_1, run):
    code, _, errors = run(f"fit {revision_1 / 'twin'} --out again")
    assert (code, "method has changed" in errors) == (0, True)
    assert not folder.scenario_in(Path("again")).severity.relative


def test_a_link_to_a_stored_fit_of_the_first_revision_keeps_its_numbers(revision_1):
    result = page_state.run_of("share:d799b67e252bd42dffbb4a1342f6aa97").result
    everyone = result.summary["groups"]["All"]
    # As version 0.2.0 gave them for California with the Latinx CFR doubled.
    assert everyone["deaths"]["q50"] == pytest.approx(37_423.6, rel=1e-3)
    assert everyone["infections"]["q50"] == pytest.approx(10_088_999, rel=1e-3)


@pytest.fixture
def companions(home):
    """Runs and share links that version 0.4.0 made. The runs are synthetic."""
    shutil.unpack_archive(FIXTURES / "companions.zip", home)
    return home / "runs"


@pytest.mark.parametrize("name", ["projection", "network"])
def test_a_companion_studys_run_keeps_its_numbers(companions, name):
    assert_as_stored(folder.load(companions / name), companions / name)
    assert_as_stored(seirweb.simulate(companions / name / folder.SCENARIO), companions / name)


@pytest.mark.parametrize(
    ("token", "deaths", "infections"),
    [
        ("ac22812a0761c4b4857bff73b7bb5d37", 13_149.5, 3_070_069),  # CA, doses twice as fast
        ("836afd7d0ffd3b079f6ebd181fc635c9", 2677.5, 268_360.5),  # Washtenaw, 2b
    ],
)
def test_a_link_to_a_companion_studys_preset_keeps_its_numbers(
    companions, token, deaths, infections
):
    everyone = page_state.run_of(f"share:{token}").result.summary["groups"]["All"]
    found = everyone["deaths"]["q50"], everyone["infections"]["q50"]
    assert found == pytest.approx((deaths, infections), rel=1e-3)


@pytest.fixture
def sealed(home):
    """What version 0.6 stored, whose what-ifs were all sealed. The reports are synthetic."""
    shutil.unpack_archive(FIXTURES / "sealed.zip", home)
    return home


@pytest.mark.parametrize("name", ["state", "state-what-if", "season", "season-what-if"])
def test_a_run_from_before_the_unreached_share_keeps_every_total(sealed, name):
    run = sealed / "runs" / name
    stored, now = json.loads((run / folder.SUMMARY).read_bytes()), folder.load(run).summary
    assert set(stored) <= set(now)
    for group, measures in stored["groups"].items():
        for key, was in measures.items():
            if isinstance(was, dict) and "q50" in was:
                assert now["groups"][group][key] == pytest.approx(was, rel=1e-3, abs=0.05), key


@pytest.mark.parametrize(
    ("token", "outcomes", "infections"),
    [
        ("19c60e551ae2dc61a269be4fa9143c7d", 4596.1, 676_701),  # CT, an earlier lockdown
        ("35338cb4d41f0ec3a81cd3a1aa1db7c7", 26_249.7, 3_824_884),  # 2023-24, earlier doses
        ("75b87d4f9c516f3491bb05741acdec9f", 14_025.0, 3_787_438),  # a saved season, more doses
        ("e6cbd2d6fc2680ba3815099f65465e0c", 23_668.4, 3_450_102),  # 2023-24 as fitted
    ],
)
def test_a_link_from_before_the_unreached_share_keeps_its_numbers(
    sealed, token, outcomes, infections
):
    result = page_state.run_of(f"share:{token}").result
    everyone = result.summary["groups"]["All"]
    found = everyone[result.scenario.outcome]["q50"], everyone["infections"]["q50"]
    assert found == pytest.approx((outcomes, infections), rel=1e-3)


def test_a_saved_reading_still_answers_its_question(sealed, run):
    export = sealed / "synthetic_export.csv"
    assert run(f"check {export}")[0] != 0
    code, output, _ = run(f"check {export} --reading {sealed / 'reading.json'}")
    assert (code, output.splitlines()[-1]) == (0, "2020-06-06,White,deaths,584")


def test_a_saved_disease_file_still_gives_its_disease(sealed):
    season = folder.scenario_in(sealed / "runs" / "season")
    assert disease_files.find(sealed / "influenza.json").applied(season).disease == season.disease


def test_a_sealed_what_if_stays_sealed_on_the_page_and_in_a_new_link(sealed):
    saved = folder.load(sealed / "runs" / "state-what-if")
    with create_app().server.test_request_context():
        source = page_source.Source(run=store.keep(saved, visitor.current()))
        shown = page_state.PageState(source, page_source.opened(source).first_changes)
        token = shown.link().partition("share=")[2]
        for result in (shown.result(), page_state.run_of(f"share:{token}").result):
            assert_as_stored(result, sealed / "runs" / "state-what-if")
