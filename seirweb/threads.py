"""Sharing work that releases the GIL among the processor's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")
R = TypeVar("R")


def available_threads() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def mapped(function: Callable[[T], R], items: Iterable[T], threads: int | None = None) -> list[R]:
    """`function` of each item, in order. This thread takes its share of them."""
    waiting, results = deque(enumerate(items)), {}

    def work() -> None:
        while True:
            try:
                index, item = waiting.popleft()
            except IndexError:
                return
            try:
                results[index] = function(item)
            except BaseException:
                waiting.clear()
                raise

    helpers = min(threads or available_threads(), len(waiting)) - 1
    # A new pool each call, because a forked job would inherit a kept one without its threads.
    with ThreadPoolExecutor(max(helpers, 1)) as pool:
        started = [pool.submit(work) for _ in range(helpers)]
        work()
    for each in started:
        each.result()
    return [results[index] for index in sorted(results)]
