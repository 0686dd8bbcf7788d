"""Keeping Cancel alive in long loops."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeVar

from qgis.core import QgsProcessingFeedback

from ..errors import CancelledError

_Item = TypeVar("_Item")


def watched(items: Iterable[_Item], feedback: QgsProcessingFeedback) -> Iterator[_Item]:
    """The items, until the user cancels."""
    for done, item in enumerate(items):
        # Often enough for huge polygons, and seldom enough for rows of a table.
        if done % 16 == 0 and feedback.isCanceled():
            raise CancelledError
        yield item
