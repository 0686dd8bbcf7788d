"""Spreading work over the cores."""

from __future__ import annotations

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from queue import Empty, SimpleQueue
from typing import TypeVar

from ...threads import Task

_POLL_SECONDS = 0.1
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def core_count() -> int:
    """The cores that this process may run on."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_all_cores(
    function: Callable[[_Item], _Result],
    items: Iterable[_Item],
    cores: int | None = None,
    meanwhile: Callable[[], object] = lambda: None,
) -> Iterator[_Result]:
    """Map in order, on threads. Kernels and numpy release Python's lock.

    `meanwhile` is called on this thread a few times a second, while it waits.
    """
    waiting, done = deque(enumerate(items)), SimpleQueue[tuple[int, _Result]]()
    size = len(waiting)

    def work() -> None:
        while waiting:
            try:
                index, item = waiting.popleft()
            except IndexError:
                return
            done.put((index, function(item)))

    results: dict[int, _Result] = {}
    try:
        tasks = [Task(work) for _ in range(min(cores or core_count(), size))]
        for index in range(size):
            while index not in results:
                try:
                    results.update([done.get(timeout=_POLL_SECONDS)])
                except Empty:
                    meanwhile()
                    for task in tasks:
                        if task.wait(0):
                            task.result()
            yield results.pop(index)
    finally:
        waiting.clear()
