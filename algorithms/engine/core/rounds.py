"""Branching on one core while a second search wanders on another."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from ...threads import Task


def search_in_rounds(
    advance: Callable[[int], object],
    wander: Callable[[int], object],
    searches: tuple[Any, Any],
    rounds: tuple[int, int],
    is_settled: Callable[[], bool],
) -> Iterator[None]:
    """Pause after each round, once the tree's search and the wanderer have shared their best.

    Rounds are measured in work, which doubles from the first of `rounds` to the second, so the
    result does not depend on which core is faster.
    """
    (search, helper), (work, longest) = searches, rounds
    while not is_settled():
        helper.offer(search.sites)
        wandering = Task(wander, work)
        advance(work)
        wandering.result()
        search.offer(helper.sites)
        work = min(2 * work, longest)
        yield
