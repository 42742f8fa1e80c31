"""The dispatcher's process: give free slots to waiting tasks, and clear out expired runs."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import multiprocess

from seirweb.runs import backends, dispatcher, execution, expiry, failures, fetching, locks, tasks
from seirweb.runs.tasks import Task

_TICK_SECONDS = 0.1
_SWEEP_SECONDS = 3600
# A message can be lost with a broker or a worker. Sending one twice does no harm.
_RESEND_SECONDS = 20
_UNSENT = (
    "The job could not be started. Retry it, or ask whoever runs the server to check its "
    "log and any Redis."
)


class Scheduler:
    def __init__(self, send: Callable[[Task], None]) -> None:
        self._send = send
        self._sent: dict[tuple[Task, int, int], float] = {}
        self._turns: list[str] = []  # jobs, the next first

    def tick(self) -> None:
        """Give free slots to the jobs in turn, a task at a time, so that a sweep delays no one."""
        now = time.monotonic()
        self._sent = {key: at for key, at in self._sent.items() if now - at < _RESEND_SECONDS}
        found = {run_id: self._survey(run_id) for run_id in tasks.queue() if _keeps_ticket(run_id)}
        self._turns = [
            run_id for run_id in dict.fromkeys([*self._turns, *found]) if run_id in found
        ]
        for _ in range(backends.slots() - sum(busy for busy, _ in found.values())):
            run_id = next((each for each in self._turns if found[each][1]), None)
            if run_id is None:
                break
            self._start(found[run_id][1].pop(0))
            self._turns.remove(run_id)
            self._turns.append(run_id)

    def _survey(self, run_id: str) -> tuple[int, list[Task]]:
        """How many slots a job has, and its tasks that could use one."""
        busy, ready = 0, []
        for task in (Task(run_id), *tasks.parts_of(run_id)):
            # In this order, so that a task that starts meanwhile is still counted.
            if tasks.is_ready(task):
                if _attempt(task) in self._sent:
                    busy += 1
                else:
                    ready.append(task)
            else:
                busy += task.status().state == "running"
        return busy, ready

    def _start(self, task: Task) -> None:
        attempt = _attempt(task)
        try:
            self._send(task)
        except Exception as error:
            failures.log(f"Run {task.run_id} could not be started", error)
            with execution.claimed(task) as claim:
                if claim:
                    claim.update(error=_UNSENT)
        self._sent[attempt] = time.monotonic()


def main(warm_up: bool) -> None:
    """Dispatch while a server needs it, unless another process does."""
    execution.yield_to_pages()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    running = locks.take(locks.named(dispatcher.RUNNING))
    locks.named(dispatcher.STARTING).unlink(missing_ok=True)
    if running is None:
        return
    # The sender is made for the first job, as importing Dash would slow the server's own start.
    sender = cache(lambda: backends.sender(backends.manager()))
    scheduler, swept, download = Scheduler(lambda task: sender()(task)), -float("inf"), None
    if warm_up:
        backends.PROCESSES.Process(target=execution.warm_up_all).start()
    while locks.present(dispatcher.SERVING):
        multiprocess.active_children()  # Reaps those that have ended.
        used = time.process_time()
        try:
            scheduler.tick()
            if not (download and download.is_alive()) and fetching.wanted():
                download = backends.PROCESSES.Process(target=fetching.run)
                download.start()
            if time.monotonic() - swept > _SWEEP_SECONDS:
                swept = time.monotonic()
                expiry.sweep()
        except Exception as error:
            failures.log("The dispatcher stumbled", error)
            time.sleep(1)
        # Looking over a long queue must not take the processor from its jobs.
        time.sleep(min(max(_TICK_SECONDS, 10 * (time.process_time() - used)), 1))
    for child in multiprocess.active_children():
        child.kill()
        child.join()
    running.release()


def _keeps_ticket(run_id: str) -> bool:
    if tasks.status(run_id).active:
        return True
    with locks.store_lock():  # A retry may be under way.
        if not tasks.status(run_id).active:
            tasks.ticket(run_id).unlink(missing_ok=True)
    return False


def _attempt(task: Task) -> tuple[Task, int, int]:
    """A key for one sending of a task. It changes on a retry, and once parts are laid out."""
    with suppress(FileNotFoundError):
        return task, task.note().parts, tasks.ticket(task.run_id).stat().st_mtime_ns
    return task, 0, 0
