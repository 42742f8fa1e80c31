"""Where tasks run: started here by Dash's DiskcacheManager, or sent on by its CeleryManager.

Either carries only a run's id. Scenarios, progress and results go through the run store.
"""

import sqlite3
from collections.abc import Callable
from typing import Any

import diskcache
import multiprocess

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import execution, locks, settings
from seirweb.runs.tasks import Task

WORKERS = "workers"
_TASK_NAME = "seirweb"
_REDIS_SECONDS = 5
# Windows has no fork, and on macOS it is unsafe.
PROCESSES = multiprocess.get_context("spawn")


def manager() -> Any:
    from dash import CeleryManager, DiskcacheManager  # Only whoever sends tasks needs Dash.

    if broker := settings.current().broker:
        return CeleryManager(_celery(broker))
    # JSON, because diskcache otherwise unpickles whatever it finds in its folder.
    try:
        cache = diskcache.Cache(paths.private_folder("callbacks"), disk=diskcache.JSONDisk)
    except (
        sqlite3.DatabaseError,
        InputError,
    ):  # Full or damaged. It holds nothing that has to last.
        cache = diskcache.Cache(disk=diskcache.JSONDisk)
    cache.close()  # It reconnects on use.
    return DiskcacheManager(cache)


def sender(manager: Any) -> Callable[[Task], None]:
    """Makes tasks known to `manager`, and gives the function that starts one."""
    multiprocess.set_start_method("spawn", force=True)  # DiskcacheManager takes the default.
    execute = _execute_apart if settings.current().broker else execution.execute
    # Dash's public route is a callback, which is tied to one open page and has no queue.
    job = manager.make_job_fn(execute, False, _TASK_NAME)
    return lambda task: manager.call_job_fn(f"{task.run_id}-{task.part}", job, list(task), {})


def slots() -> int:
    """How many tasks can run at once. Each live worker gives its share."""
    limits = settings.current()
    return sum(map(int, locks.present(WORKERS))) if limits.broker else limits.jobs


def _execute_apart(run_id: str, part: int | None) -> None:
    """Run a task in a child process, which it may end: Celery is slow to replace its own."""
    process = PROCESSES.Process(target=execution.execute, args=(run_id, part))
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
        # A frozen Redis accepts connections and never answers.
        broker_transport_options={
            "socket_connect_timeout": 2,
            "socket_timeout": _REDIS_SECONDS,
            "max_retries": 0,
        },
        task_publish_retry=False,
        redis_socket_connect_timeout=2,
        redis_socket_timeout=_REDIS_SECONDS,
    )
    return app
