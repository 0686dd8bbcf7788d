"""QGIS's side of the pipe: start a worker, relay its progress, and end it."""

from __future__ import annotations

import contextlib
import queue
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, Protocol, cast

from ..errors import AllocusError, CancelledError
from ..requests.base import Request
from ..tables import Outcome, Table
from ..threads import Task
from . import process
from .messages import STOP, read_message, write_message
from .starvation import OUT_OF_MEMORY, tells_of_no_memory


class Feedback(Protocol):
    """The part of QgsProcessingFeedback that the worker needs."""

    def isCanceled(self) -> bool: ...
    def setProgress(self, percent: float) -> None: ...
    def setProgressText(self, text: str) -> None: ...
    def pushInfo(self, text: str) -> None: ...
    def pushWarning(self, text: str) -> None: ...


class Worker:
    """One child process for one job. Leaving the `with` block ends it and removes its files."""

    def __init__(
        self, command: Sequence[str], variables: Mapping[str, str], kind: type[Request]
    ) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="allocus-")
        scratch = process.scratch_variables(self._scratch.name)
        try:
            self._process = process.start(command, {**variables, **scratch})
        except AllocusError:
            self._scratch.cleanup()
            raise
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._last_words: deque[bytes] = deque(maxlen=12)
        # The job's answer in a sentence or two, its warnings, and whether the user wants it now.
        self.answers: list[str] = []
        self.warnings: list[str] = []
        self.wants_stop: Callable[[], bool] = lambda: False
        self._relays: dict[str, Callable[[Any], object]] = {}
        self._sending = threading.Lock()
        self._threads: list[Task[Any]] = []
        self._in_background(self._receive)
        self._stderr_reader = self._in_background(self._last_words.extend, self._process.stderr)
        self._send(kind)

    def __enter__(self) -> Worker:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.wait(0.5)
        for pipe in (self._process.stdin, self._process.stdout, self._process.stderr):
            with contextlib.suppress(OSError):
                cast("IO[bytes]", pipe).close()
        with contextlib.suppress(OSError):
            self._scratch.cleanup()

    def run(
        self,
        request: Request,
        feedback: Feedback,
        warnings: Sequence[str] = (),
        read: Callable[[str], Table] | None = None,
    ) -> Outcome:
        """Hand over the request and the warnings so far, and wait for the outcome.

        `read` gives the layer of a parameter that was left unread, and may add to the `warnings`.
        """
        self.submit(request, warnings)
        if read is not None:
            self._relays["read"] = lambda name: self._in_background(
                self._send, {"table": read(name), "warnings": [*warnings]}
            )
        return self.outcome(feedback)

    def submit(self, request: Request, warnings: Sequence[str] = ()) -> None:
        """Hand over the request, without waiting."""
        self._in_background(self._send, {"request": request, "warnings": [*warnings]})

    def outcome(self, feedback: Feedback) -> Outcome:
        """Relay the job's messages until it ends."""
        relays = {
            **self._relays,
            "answer": self.answers.append,
            "progress": feedback.setProgress,
            "phase": feedback.setProgressText,
            "info": feedback.pushInfo,
            "warning": feedback.pushWarning,
        }
        # A job that has spoken has its request, which the word to stop must not overtake.
        may_stop = False
        while not feedback.isCanceled():
            if may_stop and self.wants_stop():
                self.wants_stop = lambda: False
                self._in_background(self._send, STOP)
            try:
                message = self._messages.get(timeout=process.POLL_SECONDS)
            except queue.Empty:
                self._check_threads()
                continue
            if message is None:
                raise AllocusError(self._obituary())
            if message["kind"] == "outcome":
                return cast("Outcome", message["content"])
            if message["kind"] == "error":
                raise AllocusError(message["content"])
            if message["kind"] == "warning":
                self.warnings.append(message["content"])
            relays[message["kind"]](message["content"])
            may_stop = True
        raise CancelledError

    def _in_background(self, function: Callable[..., Any], *arguments: Any) -> Task[Any]:
        self._threads.append(Task(function, *arguments))
        return self._threads[-1]

    def _check_threads(self) -> None:
        """Raise what any of the threads on the pipes has died of."""
        for thread in self._threads:
            if thread.wait(0):
                thread.result()

    def _send(self, message: Any) -> None:
        # If the worker has died, _receive reports it.
        with self._sending, contextlib.suppress(OSError):
            write_message(cast("IO[bytes]", self._process.stdin), message)

    def _receive(self) -> None:
        with contextlib.suppress(EOFError, OSError, ValueError):
            while True:
                self._messages.put(read_message(self._process.stdout))
        self._messages.put(None)

    def _obituary(self) -> str:
        self._stderr_reader.wait(0.5)
        self._process.kill()
        words = b"".join(self._last_words).decode(errors="replace").strip()
        if tells_of_no_memory(words):
            return OUT_OF_MEMORY
        return (
            f"The Allocus worker stopped before it finished (exit code {self._process.wait()}). "
            "QGIS and your data are unharmed. If memory ran short, use fewer features or close "
            f"other programs; otherwise run Set up Allocus and try again.\n{words}"
        ).strip()
