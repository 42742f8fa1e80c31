"""`seirweb worker`: run the tasks that a server sends through SEIRWEB_BROKER."""

import secrets

from seirweb import paths
from seirweb.errors import InputError
from seirweb.runs import backends, execution, locks, settings


def work(jobs: int | None) -> None:
    limits = settings.current()
    if not limits.broker:
        raise InputError("Set SEIRWEB_BROKER to the server's, as redis://localhost:6379/0.")
    if jobs is not None and jobs < 1:
        raise InputError("jobs: Enter 1 or more.")
    slots, name, manager = jobs or limits.jobs, secrets.token_hex(8), backends.manager()
    backends.sender(manager)
    execution.yield_to_pages()  # It may share a machine with them.
    if limits.warm_up:
        execution.warm_up_all()
    presence = locks.attend(backends.WORKERS, str(slots))
    try:
        print(f"seirweb worker is ready for {slots} at a time, on {paths.home()}", flush=True)
        options = f"--concurrency={slots} --hostname={name}@%h --loglevel=warning"
        alone = "--without-gossip --without-mingle --without-heartbeat"
        manager.handle.worker_main(f"--quiet worker {options} {alone}".split())
    finally:
        presence.release()
