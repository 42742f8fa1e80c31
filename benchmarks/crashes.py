"""kill -9 a job, the web workers and the whole server in the middle of writing a run."""

import random
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import requests
from server import Server, serving, until
from visitor import Visitor

from seirweb.runs.settings import Settings
from seirweb.studies.edits import edited
from seirweb.studies.multipop.regions import examples, lookup

KILLS = 20
WEB_WORKERS = Settings().web_workers
TRIES = 10  # for each kill, since one that misses the write does not count
RESULT = ("scenario.json", "summary.json", "series.csv", "ensemble.npz")
# The first is computed and written by a web worker, the second by a job.
SCENARIOS = {
    "web": lookup.load("toy-equal"),
    "job": edited(examples.twin(), {"calibration": {"members": 50, "steps": 1}}),
}


class Trial:
    """One visitor, who has a finished run of each kind to begin with."""

    def __init__(self, server: Server) -> None:
        self.server, self.visitor = server, Visitor(server.address)
        self.finished: dict[str, list[bytes]] = {}
        self.seconds_to_failed: list[float] = []
        self._killed_at = 0.0
        self._rng = random.Random(0)
        for writer in SCENARIOS:
            self._start(writer)
        until(self.visitor.poll_job)
        self.finished = {run: self._files(run) for run in self.visitor.runs()}
        self._sound = list(self.finished.values())
        assert len(self._sound) == len(SCENARIOS)

    def kill_during_a_write(self, victim: str, writer: str) -> None:
        for _ in range(TRIES):
            run = self._strike(victim, writer)
            caught = any(run.glob(".*"))  # Its partial files are still there.
            if writer == "job":
                self._see_failed_and_retry(caught, timed=victim == "job")
            self._verify()
            if caught:
                return
        raise AssertionError("No kill landed during a write.")

    def _start(self, writer: str) -> None:
        # The web worker may be killed meanwhile.
        with suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError):
            self.visitor.open("/runs").import_scenario(SCENARIOS[writer].model_dump_json())

    def _strike(self, victim: str, writer: str) -> Path:
        runs = self.server.home / "runs"
        known = set(runs.iterdir())
        until(lambda: not self.server.jobs() and len(self.server.web_workers()) == WEB_WORKERS)
        targets = self.server.web_workers()
        with ThreadPoolExecutor(1) as pool:
            request = pool.submit(self._start, writer)
            if writer == "job":
                request.result()
                until(self.server.jobs, 0.005)
                targets = self.server.jobs()
            until(lambda: set(runs.iterdir()) - known, 0)
            [run] = set(runs.iterdir()) - known
            until(lambda: any("series.csv" in file.name for file in run.iterdir()), 0)
            time.sleep(self._rng.uniform(0, 0.002))
            self._killed_at = time.monotonic()
            if victim == "server":
                self.server.kill()
            for process in targets:
                with suppress(psutil.NoSuchProcess):
                    process.kill()
            request.result()
        if victim == "server":
            self.server.start()
        return run

    def _see_failed_and_retry(self, caught: bool, timed: bool) -> None:
        until(self.visitor.poll_job)
        if caught:
            assert (self.visitor.poll_job() or {}).get("retry"), "The job did not show as failed."
            self.seconds_to_failed += [time.monotonic() - self._killed_at] * timed
            self.visitor.click("job_retry")
            until(self.visitor.poll_job)
        assert "address" in (self.visitor.poll_job() or {}), "The job did not finish."

    def _verify(self) -> None:
        listed = self.visitor.runs()
        assert set(listed) >= set(self.finished), "A finished run was lost."
        for run in listed:
            assert self._files(run) in self._sound, "A listed run is corrupt."
            assert self.finished.get(run, self._files(run)) == self._files(run), "A run changed."
            if run not in self.finished:
                assert not self.visitor.open(f"/?run={run}").text("link_problem")
                self.finished[run] = self._files(run)

    def _files(self, run: str) -> list[bytes]:
        return [(self.server.home / "runs" / run / name).read_bytes() for name in RESULT]


def crash(kills: int) -> Trial:
    with serving(SEIRWEB_RUNS_PER_VISITOR="1000") as server:
        trial = Trial(server)
        for count in range(kills):
            print(f"Round {count + 1} of {kills}", file=sys.stderr)
            trial.kill_during_a_write("job", "job")
            trial.kill_during_a_write("web workers", "web")
            trial.kill_during_a_write("server", "web" if count % 2 else "job")
    return trial


def main() -> None:
    trial = crash(KILLS)
    print(f"{KILLS} kills each of a job, the web workers and the server, all during a write.")
    print(f"None of {len(trial.finished)} finished runs was lost or corrupt.")
    print(f"A killed job showed as failed within {max(trial.seconds_to_failed):.2f} s.")


if __name__ == "__main__":
    main()
