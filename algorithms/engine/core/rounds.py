"""Branch and bound on one core and local search on another, sharing their incumbent in rounds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

from ...threads import Task

_Sites = TypeVar("_Sites")


class Search(Protocol[_Sites]):
    """A search that can show its best plan, and take in another's."""

    @property
    def sites(self) -> _Sites:
        """The best plan so far."""

    def offer(self, sites: _Sites) -> None:
        """Keep this plan if it is the best so far."""


def search_in_rounds(
    advance: Callable[[int], object],
    improve: Callable[[int], object],
    searches: tuple[Search[_Sites], Search[_Sites]],
    rounds: tuple[int, int],
    is_settled: Callable[[], bool],
) -> Iterator[None]:
    """Run a tree and a local search side by side until `is_settled`, yielding after each round.

    `advance` runs the tree, whose incumbent is the first of `searches`. `improve` runs the second
    search on another thread. Both are given the round's work, which doubles from the first of
    `rounds` up to the second. The searches trade plans only between rounds, so the result does
    not depend on which core is faster.
    """
    incumbent, helper = searches
    work, most_work = rounds
    while not is_settled():
        helper.offer(incumbent.sites)
        local_search = Task(improve, work)
        advance(work)
        local_search.result()
        incumbent.offer(helper.sites)
        work = min(2 * work, most_work)
        yield
