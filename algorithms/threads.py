"""Threads whose death cannot go unnoticed. Both processes use this.

When memory runs out, a new thread can die before it runs a line. `threading.Thread.start` then
waits for ever to hear from it, and so does whoever waits on a `concurrent.futures` pool.
"""

from __future__ import annotations

import _thread
import math
import time
import weakref
from collections.abc import Callable
from typing import Any, Generic, TypeVar, cast

_Result = TypeVar("_Result")
_POLL_SECONDS = 0.05


class _Token:
    """Only a thread's own arguments hold one, so Python frees it however the thread ends."""


class Task(Generic[_Result]):
    """A function that runs on a thread of its own from now on. It does not hold up the exit."""

    def __init__(self, function: Callable[..., _Result], *arguments: Any) -> None:
        self._value: _Result | None = None
        self._error: BaseException | None = None
        self._has_ended = False
        self._running = _thread.allocate_lock()
        self._running.acquire()
        token = _Token()
        self._token = weakref.ref(token)
        _thread.start_new_thread(self._run, (token, function, arguments))

    def wait(self, seconds: float = math.inf) -> bool:
        """Wait until the thread has ended or the time is up, and say whether it has ended."""
        end = time.monotonic() + seconds
        while not self._has_ended and self._token() is not None:
            left = end - time.monotonic()
            if left <= 0:
                return False
            self._running.acquire(timeout=min(left, _POLL_SECONDS))
        return True

    def result(self) -> _Result:
        """Wait for what the function returns, or raise what it raised."""
        self.wait()
        if self._error is not None:
            raise self._error
        if not self._has_ended:
            raise MemoryError("A thread died before it could start its work.")
        return cast("_Result", self._value)

    def _run(self, _token: _Token, function: Callable[..., _Result], arguments: Any) -> None:
        try:
            self._value = function(*arguments)
        except BaseException as error:
            self._error = error
        self._has_ended = True
        self._running.release()
