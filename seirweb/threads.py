"""Sharing work that releases the GIL among the processor's cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(tasks: Sequence[Callable[[], T]]) -> list[T]:
    """Run the tasks at once, and give their results in order.

    The first stays in this thread. Otherwise Linux often starts two short ones on the same core.
    """
    first, *others = tasks
    if not others:
        return [first()]
    # A new pool each call, because a forked job would inherit a kept one without its threads.
    with ThreadPoolExecutor(len(others)) as pool:
        started = [pool.submit(task) for task in others]
        return [first(), *(each.result() for each in started)]
