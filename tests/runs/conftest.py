import time
from contextlib import suppress

import psutil
import pytest

import seirweb
from seirweb.runs import dispatcher, jobs
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import examples


@pytest.fixture(autouse=True)
def _no_dispatcher_left():
    yield
    dispatcher.release()


@pytest.fixture
def undispatched(monkeypatch):
    """Jobs stay in the queue until the test runs them."""
    monkeypatch.setattr(dispatcher, "ensure", lambda: None)


@pytest.fixture(scope="session")
def toy():
    return seirweb.simulate("toy-equal")


@pytest.fixture
def fit():
    def scenario(members=60, steps=3):
        return edited(examples.twin(), {"calibration": {"members": members, "steps": steps}})

    return scenario


@pytest.fixture
def until():
    """Waits for a true value, and gives it."""

    def wait(condition):
        deadline = time.monotonic() + 240  # The first job of all may have kernels to compile.
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return value

    return wait


@pytest.fixture
def ended(until):
    def wait(run, owner="ann"):
        until(lambda: not jobs.status(run, owner).active)
        return jobs.status(run, owner)

    return wait


@pytest.fixture
def holder():
    """The process under this test that has a file open, if any."""

    def find(path):
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                # The dispatcher opens a task's lock too, for a moment, but it has children.
                paths = {file.path for file in process.open_files()}
                if str(path) in paths and not process.children():
                    return process
        return None

    return find
