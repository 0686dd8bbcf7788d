"""What a dialog and the run that it has started tell each other, across their two threads."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import partial

from qgis.core import QgsProcessingFeedback
from qgis.PyQt import sip


@dataclass
class Watch:
    """`answers` has each step's answer and what is proven of it, in a sentence or two."""

    wants_stop: bool = False
    answers: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


# By the address of the run's feedback, which Python may wrap anew on the other thread.
_watches: dict[int, Watch] = {}


def watch(feedback: QgsProcessingFeedback) -> Watch:
    """Begin to watch the run that has this feedback, for as long as that exists."""
    address = sip.unwrapinstance(feedback)
    _watches[address] = Watch()
    feedback.destroyed.connect(partial(_forget, address))
    return _watches[address]


def watch_of(feedback: QgsProcessingFeedback | None) -> Watch:
    """Find the watch on a run. One that no dialog has started gets a watch that nobody reads."""
    return _watches.get(sip.unwrapinstance(feedback), Watch()) if feedback else Watch()


def _forget(address: int, *_: object) -> None:
    _watches.pop(address, None)
