"""Jobs through a real Redis on loopback, to `seirweb worker` processes."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest

import seirweb
from seirweb.api.hosting import worker
from seirweb.runs import backends, folder, jobs, store, tasks
from seirweb.studies.catalog import scenario_from, study_named

SWEEP = {
    "study": "experiments",
    "name": "Synthetic sweep",
    "kind": "mixing",
    "region": "CT-twin",
    "levels": [0.2, 0.5, 1],
    "fitting": {"members": 300, "steps": 12},
}


@pytest.fixture
def spawn():
    started = []

    def start(*command):
        started.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, process_group=0))
        return started[-1]

    yield start
    for process in started:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def redis(spawn, until, tmp_path, monkeypatch):
    if not shutil.which("redis-server"):
        pytest.skip("needs redis-server on PATH (Debian: apt-get install redis-server)")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = spawn("redis-server", "--bind", "127.0.0.1", "--port", str(port), "--dir", tmp_path)

    def listening():
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    until(listening)
    monkeypatch.setenv("SEIRWEB_BROKER", f"redis://127.0.0.1:{port}/0")
    monkeypatch.setenv("SEIRWEB_WARM_UP", "0")
    return server


def test_a_sweep_on_two_workers_survives_one_being_killed(redis, spawn, until, ended, holder, toy):
    scenario = scenario_from(SWEEP, "The sweep")
    run = jobs.submit(scenario, "ann")
    assert jobs.status(run, "ann").message == jobs.NO_WORKER
    workers = [spawn(sys.executable, "-m", "seirweb", "worker", "--jobs", "1") for _ in range(2)]

    def busy_workers():
        running = [part for part in tasks.parts_of(run) if part.status().state == "running"]
        processes = filter(None, (holder(part.folder / tasks.LOCK) for part in running))
        with suppress(ProcessLookupError):
            return {os.getpgid(process.pid) for process in processes}

    def caught_both_busy():
        """The first is held still while it is looked at, so that its task cannot end meanwhile."""
        os.killpg(workers[0].pid, signal.SIGSTOP)
        if busy_workers() == {worker.pid for worker in workers}:
            return True
        os.killpg(workers[0].pid, signal.SIGCONT)
        return False

    def two_parts_run():
        return sum(part.status().state == "running" for part in tasks.parts_of(run)) == 2

    until(lambda: two_parts_run() and caught_both_busy())
    os.killpg(workers[0].pid, signal.SIGKILL)
    assert ended(run) == tasks.Status("failed", message=tasks.INTERRUPTED)
    until(lambda: backends.slots() == 1)

    jobs.retry(run, "ann")
    assert ended(run).state == "done"
    remote, local = store.load(run, "ann"), study_named("experiments").run(scenario, None)
    assert folder.files_of(remote)[folder.SERIES] == folder.files_of(local)[folder.SERIES]
    assert remote.summary == local.summary

    redis.send_signal(signal.SIGSTOP)
    assert "could not be started" in ended(jobs.submit(toy.scenario, "ann")).message
    redis.kill()
    assert "could not be started" in ended(jobs.submit(toy.scenario, "ann")).message


@pytest.mark.parametrize(("broker", "message"), [("", "Set SEIRWEB_BROKER"), ("amqp://", "Redis")])
def test_a_worker_needs_a_redis_address(monkeypatch, broker, message):
    monkeypatch.setenv("SEIRWEB_BROKER", broker)
    with pytest.raises(seirweb.InputError, match=message):
        worker()
