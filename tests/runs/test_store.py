import errno
import json
import os
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import seirweb
from seirweb import InputError, memory
from seirweb.runs import entries, expiry, folder, jobs, shares, store
from seirweb.studies.multipop import study

CHANGES = [
    lambda run, owner: store.rename(run, owner, "Mine"),
    store.delete,
    store.undelete,
    jobs.cancel,
    jobs.retry,
]
READS = [
    store.record,
    store.load,
    store.duplicate,
    jobs.status,
    lambda run, owner: shares.create(run, owner, {}),
]


def contents(home):
    kept = (path for name in ("runs", "visitors") for path in (home / name).rglob("*"))
    return {path: path.read_bytes() for path in kept if path.is_file()}


def ids(owner):
    return [record.id for record in store.records(owner)]


def sweep_after(**time):
    expiry.sweep(datetime.now(UTC) + timedelta(**time))


def test_a_kept_result_is_listed_newest_first_and_loads_the_same(toy):
    first, second = store.keep(toy, "ann"), store.keep(toy, "ann", " Plan\n B ")
    listed = [(each.id, each.name, each.named, each.state) for each in store.records("ann")]
    assert listed == [(second, "Plan B", True, "done"), (first, toy.scenario.name, False, "done")]
    assert store.load(first, "ann").series.equals(toy.series)


def test_a_second_visitor_cannot_see_or_alter_the_firsts_run(toy, home):
    run = store.keep(toy, "ann")
    store.load(run, "ann")  # Now it is cached.
    before = contents(home)
    assert store.records("bob") == []
    for attempt in READS + CHANGES:
        with pytest.raises(InputError, match="no such run"):
            attempt(run, "bob")
    assert contents(home) == before


def test_an_id_never_reaches_a_path_unchecked(toy):
    run = store.keep(toy, "ann")
    for wrong in (f"../runs/{run}", f"{run}\n", f"{run}/.", "0" * 24, "", 7, [run]):
        for attempt in READS + CHANGES:
            with pytest.raises(InputError, match="no such run"):
                attempt(wrong, "ann")


def test_the_store_never_holds_a_visitors_id(toy, home):
    shares.create(store.keep(toy, "ann's cookie"), "ann's cookie", {})
    assert not any("cookie" in f"{path}{content}" for path, content in contents(home).items())


def test_a_copy_outlives_its_original(toy):
    run = store.keep(toy, "ann", "Plan")
    copy = store.duplicate(run, "ann")
    store.delete(run, "ann")
    sweep_after(days=2)
    assert store.record(copy, "ann").name == "Copy of Plan"
    assert store.load(copy, "ann").summary == toy.summary


def test_a_deletion_can_be_undone_for_a_day(toy):
    run = store.keep(toy, "ann", "Plan")
    store.load(run, "ann")
    store.delete(run, "ann")
    assert ids("ann") == []
    with pytest.raises(InputError, match="deleted"):
        store.load(run, "ann")
    sweep_after(hours=23)
    store.undelete(run, "ann")
    assert ids("ann") == [run]
    store.delete(run, "ann")
    sweep_after(hours=25)
    assert not entries.location(run).exists()


def test_only_unnamed_unshared_runs_expire(toy, monkeypatch):
    label = store.keep(toy, "ann", "A label", named=False)
    named, shared, unnamed_again = (store.keep(toy, "ann") for _ in range(3))
    store.rename(named, "ann", "Keep")
    shares.create(shared, "ann", {})
    store.rename(unnamed_again, "ann", "Keep")
    store.rename(unnamed_again, "ann", "")
    record = store.record(label, "ann")
    assert record.expires - record.created == timedelta(days=30)
    sweep_after(days=29)
    assert len(ids("ann")) == 4
    monkeypatch.setenv("SEIRWEB_KEEP_DAYS", "0")
    sweep_after(days=3000)
    assert len(ids("ann")) == 4
    monkeypatch.delenv("SEIRWEB_KEEP_DAYS")
    sweep_after(days=31)
    assert ids("ann") == [shared, named]


def test_the_sweep_clears_what_a_crash_left_but_not_what_it_cannot_read(toy):
    whole, half, newer = (entries.location(store.keep(toy, "ann", "Plan")) for _ in range(3))
    (whole / ".record.json.1234").touch()
    (half / entries.RECORD).unlink()
    (newer / entries.RECORD).write_text(json.dumps({"format": 2}))
    assert ids("ann") == [whole.name]
    sweep_after(minutes=1)
    assert half.exists()
    sweep_after(hours=2)
    assert not half.exists()
    assert not list(whole.glob(".*"))
    assert (newer / folder.SUMMARY).exists()
    with pytest.raises(InputError, match="Upgrade seirweb"):
        store.load(newer.name, "ann")


def test_the_quota_refuses_and_deleted_runs_give_way(toy, monkeypatch):
    monkeypatch.setenv("SEIRWEB_RUNS_PER_VISITOR", "2")
    first, second = store.keep(toy, "ann"), store.keep(toy, "ann")
    with pytest.raises(InputError, match="Delete some"):
        store.duplicate(first, "ann")
    store.keep(toy, "bob")
    store.delete(first, "ann")
    third = store.keep(toy, "ann")
    assert ids("ann") == [third, second]
    assert not entries.location(first).exists()


def test_a_full_disk_gives_a_message_and_damages_nothing(toy, home, monkeypatch):
    run = store.keep(toy, "ann")
    before = contents(home)

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    for write in (
        lambda: store.keep(toy, "ann"),
        lambda: store.rename(run, "ann", "Plan"),
        lambda: shares.create(run, "ann", {}),
        lambda: jobs.submit(toy.scenario, "ann"),
    ):
        with pytest.raises(InputError, match="No space left") as refusal:
            write()
        assert str(home) not in str(refusal.value)
    assert contents(home) == before


def test_a_nearly_full_disk_refuses_new_runs_but_allows_deleting(toy, monkeypatch):
    run = store.keep(toy, "ann")
    monkeypatch.setenv("SEIRWEB_MIN_FREE_MB", str(10**12))
    for write in (lambda: store.keep(toy, "ann"), lambda: jobs.submit(toy.scenario, "ann")):
        with pytest.raises(InputError, match="disk is full"):
            write()
    store.delete(run, "ann")
    assert ids("ann") == []


def test_a_damaged_run_is_reported_without_the_servers_path(toy, home):
    run = store.keep(toy, "ann")
    (entries.location(run) / folder.SCENARIO).write_text("{")
    with pytest.raises(InputError, match=r"scenario\.json") as refusal:
        store.load(run, "ann")
    assert str(home) not in str(refusal.value)


@pytest.mark.parametrize("name", ["x" * 121, 5, ["a"]])
def test_a_bad_name_is_refused(toy, name):
    with pytest.raises(InputError, match="at most 120 characters"):
        store.keep(toy, "ann", name)


def test_a_bad_setting_is_named(toy, monkeypatch):
    monkeypatch.setenv("SEIRWEB_RUNS_PER_VISITOR", "many")
    with pytest.raises(InputError, match="SEIRWEB_RUNS_PER_VISITOR: Enter a whole number"):
        store.keep(toy, "ann")


def test_a_run_can_be_deleted_on_a_full_disk(toy, monkeypatch):
    run = store.keep(toy, "ann")

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    assert store.delete(run, "ann") is False
    assert (store.records("ann"), entries.location(run).exists()) == ([], False)


def test_a_page_gets_a_large_run_with_fewer_members_and_the_files_keep_all(twin_fit, monkeypatch):
    monkeypatch.setattr(study, "_MOST_PAGE_CELLS", 1)
    what_if = seirweb.whatif(twin_fit, scale_contacts=0.5)
    run = store.keep(what_if, "ann")
    light = store.load(run, "ann")
    assert (light.ensemble.size, light.scenario.baseline.calibration.keep) == (256, 256)
    assert json.loads(store.files(run, "ann")["summary.json"])["members"] == 500
    assert seirweb.simulate(light.scenario).summary["groups"] == light.summary["groups"]


def test_the_cache_of_results_is_bounded_by_their_bytes():
    made = []

    @memory.remembered
    def result(name, megabytes):
        made.append(name)
        return {"members": np.empty(megabytes * 10**6, np.uint8)[:1]}

    for name, megabytes in (("a", 1), ("b", 160), ("a", 1), ("c", 160), ("a", 1), ("b", 160)):
        result(name, megabytes)
    assert made == ["a", "b", "c", "b"]
