"""A running job's line to the user, and its clock."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

from ...tables import Table

# A worker runs one job, so one flag serves all of its deadlines.
_STOPPED = threading.Event()


def stop_searching() -> None:
    """Make every deadline pass, so that the job goes on to write the best that it has."""
    _STOPPED.set()


class Run:
    """Streams progress and messages to QGIS, and keeps the messages for the report."""

    def __init__(
        self,
        send: Callable[[str, Any], None] = lambda _kind, _content: None,
        receive: Callable[[], Any] = dict,
        started: float | None = None,
    ) -> None:
        """`started` is when the user's run began, on the monotonic clock."""
        self._send, self._receive = send, receive
        self._span, self.stage = (0.0, 100.0), ""
        self.started = time.monotonic() if started is None else started
        self._last_progress = self._last_status = -math.inf
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.basis = ""
        # Gives the roads that the job has read, if any, for the report's map.
        self.sketch_roads: Callable[[], Any] = lambda: None

    def read(self, table: Table) -> Table:
        """Give a layer with its features, asking QGIS for them if it has left them unread."""
        if table.unread is None:
            return table
        self._send("read", table.parameter)
        reply = self._receive()
        for warning in reply["warnings"]:
            self.warn(warning)
        return cast("Table", reply["table"])

    def phase(self, text: str, start: float, end: float) -> None:
        """Begin a step that takes the progress bar from `start` to `end` percent."""
        self._span, self.stage = (start, end), text
        self._send("phase", text)
        self._send("progress", start)

    def progress(self, fraction: float) -> None:
        """Say how far the current phase is."""
        if time.monotonic() - self._last_progress > 0.1:
            self._last_progress = time.monotonic()
            start, end = self._span
            self._send("progress", start + (end - start) * min(fraction, 1.0))

    def status(self, text: str) -> None:
        """Log how a search stands, at most once in two seconds."""
        if time.monotonic() - self._last_status > 2:
            self._last_status = time.monotonic()
            self._send("info", text)

    def log(self, text: str) -> None:
        """Tell the log alone."""
        self._send("info", text)

    def state_basis(self, text: str) -> None:
        """Tell the log, and keep for the answer, what the travel costs rest on."""
        self.basis = text
        self._send("info", text)

    def answer(self, answer: str, certainty: str = "") -> None:
        """Tell the log the answer, what its costs rest on, and how sure it is."""
        if _STOPPED.is_set():
            self.warn("The search was stopped early, and this is the best that it had found.")
        self._send("answer", f"{answer} {certainty}".strip())
        self.log(" ".join(filter(None, (answer, self.basis, certainty))))

    def note(self, text: str) -> None:
        """Tell the log and the report how the input was read."""
        if text not in self.notes:
            self.notes.append(text)
            self._send("info", text)

    def warn(self, text: str) -> None:
        """Tell the log and the report what was left out, repaired or assumed."""
        if text not in self.warnings:
            self.warnings.append(text)
            self._send("warning", text)


@dataclass(frozen=True)
class Deadline:
    """A span of time on the monotonic clock."""

    start: float
    end: float

    @classmethod
    def after(cls, seconds: float) -> Deadline:
        now = time.monotonic()
        return cls(now, now + seconds)

    @property
    def left(self) -> float:
        return 0.0 if _STOPPED.is_set() else max(self.end - time.monotonic(), 0.0)

    @property
    def passed(self) -> bool:
        return self.left <= 0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.start

    @property
    def fraction(self) -> float:
        return 1.0 if _STOPPED.is_set() else self.elapsed / max(self.end - self.start, 1e-9)

    def share(self, fraction: float) -> Deadline:
        """A deadline after this fraction of the time that is left."""
        return Deadline.after(self.left * fraction)
