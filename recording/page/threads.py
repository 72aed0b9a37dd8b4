"""Sharing kernel calls between the cores. The kernels release the GIL; numba's own pool is not thread-safe."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

THREAD_COUNT = min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)

_Item = TypeVar("_Item")
_helpers = ThreadPoolExecutor(max(1, THREAD_COUNT - 1), "ictalis-page")


def for_each(work: Callable[[_Item], None], items: Iterable[_Item]) -> None:
    """Do ``work`` on every item, on this thread and on whichever helpers are free."""
    waiting = deque(items)

    def drain() -> None:
        while True:
            try:
                item = waiting.popleft()
            except IndexError:
                return
            work(item)

    helping = [_helpers.submit(drain) for _ in range(min(THREAD_COUNT, len(waiting)) - 1)]
    try:
        drain()
    finally:
        waiting.clear()
        for helper in helping:
            if not helper.cancel():
                helper.result()
