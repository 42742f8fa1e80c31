"""Where tasks run: forked here by Dash's DiskcacheManager, or sent on by its CeleryManager.

Either carries only a run's id. Scenarios, progress and results go through the run store.
"""

import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import diskcache
import multiprocess
from dash import CeleryManager, DiskcacheManager

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import execution, locks, settings
from seirweb.runs.tasks import Task

_TASK_NAME = "seirweb"


def manager() -> Any:
    broker = settings.current().broker
    return CeleryManager(_celery(broker)) if broker else local_manager()


def local_manager() -> DiskcacheManager:
    # JSON, because diskcache otherwise unpickles whatever it finds in its folder.
    try:
        cache = diskcache.Cache(paths.private_folder("callbacks"), disk=diskcache.JSONDisk)
    except sqlite3.DatabaseError:  # Full or damaged. It holds nothing that has to last.
        cache = diskcache.Cache(disk=diskcache.JSONDisk)
    cache.close()  # It reconnects on use; an SQLite connection must not cross a fork.
    return DiskcacheManager(cache)


def sender(manager: Any) -> Callable[[Task], None]:
    """Makes tasks known to `manager`, and gives the function that starts one."""
    execute = _execute_apart if isinstance(manager, CeleryManager) else execution.execute
    job = manager.make_job_fn(execute, False, _TASK_NAME)
    return lambda task: manager.call_job_fn(f"{task.run_id}-{task.part}", job, list(task), {})


def slots() -> int:
    """How many tasks can run at once. Each live worker has a locked file that gives its share."""
    limits = settings.current()
    if not limits.broker:
        return limits.jobs
    total = 0
    for worker in workers_folder().iterdir():
        with suppress(OSError, ValueError):
            total += int(worker.read_text()) if locks.is_held(worker) else 0
    return total


def workers_folder() -> Path:
    return paths.private_folder("workers")


def _execute_apart(run_id: str, part: int | None) -> None:
    """Run a task in a child process, which it may end: Celery is slow to replace its own."""
    process = multiprocess.Process(target=execution.execute, args=(run_id, part))
    process.start()
    process.join()


def _celery(broker: str) -> Any:
    if not broker.startswith(("redis://", "rediss://")):
        raise InputError("SEIRWEB_BROKER must be a Redis address, as redis://localhost:6379/0.")
    try:
        import redis  # noqa: F401
        from celery import Celery
    except ImportError:
        raise InputError("SEIRWEB_BROKER needs Celery: pip install 'seirweb[celery]'.") from None
    app = Celery("seirweb", broker=broker, backend=broker)
    app.conf.update(
        accept_content=["json"],
        result_expires=3600,
        task_ignore_result=True,
        task_default_queue="seirweb",
        # Together, these stop a busy worker from holding a task that an idle one could run.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": 2, "max_retries": 1},
    )
    return app
