"""Costs of groups of rows that lie together, for problems with too many rows to list each."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.arrays import FloatGrid, Floats, Ints, least_of_each, offsets, spans, sums
from ..core.machine import on_all_cores
from .base import Costs, Progress, ignore_progress, split_by_cells, split_evenly

# This share of the centres is drawn at first. Each round then splits this share of the groups.
_FIRST_SHARE, _SPLIT_SHARE = 0.3, 0.5
_MOST_ROUNDS = 8
# A mean within a limit may take in members' costs up to this many times the limit.
_MEMBERS_REACH = 1.5


def group_rows(costs: Costs, weights: Floats, size: int, seed: int) -> tuple[Ints, Ints]:
    """Group the rows round about `size` of them. Returns each row's group, and those centres.

    A row joins the centre that is nearest by travel, so a group does not leap a river. The groups
    that travel most to their centres are split, at a row drawn as in k-means++ (Arthur and
    Vassilvitskii, 2007). A row that reaches no centre becomes one.
    """
    if size >= len(weights):
        return np.arange(len(weights)), np.arange(len(weights))
    among, random = costs.among_rows(), np.random.default_rng(seed)
    # The least of exponential draws, each divided by a weight, is a draw in proportion to weight.
    centres = np.argsort(random.exponential(size=len(weights)) / weights)
    centres = centres[: max(int(_FIRST_SHARE * size), 1)]
    group, cost = among.only_columns(centres).closest()
    for _ in range(_MOST_ROUNDS):
        is_lost = group < 0
        spread = weights * np.where(is_lost, 0, cost)
        of_group = sums(np.maximum(group, 0), spread, len(centres))
        wanted = min(size - len(centres), int(_SPLIT_SHARE * len(centres)) + 1)
        split = np.argsort(-of_group, kind="stable")[: max(wanted, 0)]
        own = np.flatnonzero(np.isin(group, split) & (spread > 0))
        draws = random.exponential(size=len(own)) / (spread[own] * cost[own])
        lost = random.permutation(np.flatnonzero(is_lost))[: len(centres) // 10 + 1]
        added = np.append(own[least_of_each(group[own], draws)], lost)
        if not len(added):
            break
        centres = np.append(centres, added)
        group, cost = among.only_columns(centres).closest()
    lost = np.flatnonzero(group < 0)
    group[lost] = len(centres) + np.arange(len(lost))
    # Groups are numbered in the order of their centres. Of two on one place, one takes all.
    centres, group = np.unique(np.append(centres, lost)[group], return_inverse=True)
    return group, centres


@dataclass(frozen=True)
class MergedCosts(Costs):
    """A row for each group, whose cost to a column is the weighted mean of its members' costs.

    The rows of `members` are sorted by group, and `starts` says where each group begins. `shares`
    are the members' weights, as shares of their group's.
    """

    members: Costs
    starts: Ints
    shares: Floats
    space: FloatGrid

    @classmethod
    def of(cls, costs: Costs, weights: Floats, group: Ints, centres: Ints) -> MergedCosts:
        """From each row's weight, which is above zero, and what `group_rows` returns."""
        order = np.argsort(group, kind="stable")
        return cls(
            members=costs.only_rows(order),
            starts=offsets(np.bincount(group)),
            shares=(weights / sums(group, weights)[group])[order],
            space=costs.only_rows(centres).row_space,
        )

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.starts) - 1, self.members.shape[1]

    @property
    def is_grid_cheap(self) -> bool:
        return self.members.is_grid_cheap

    @property
    def is_on_map(self) -> bool:
        return True

    @property
    def row_space(self) -> FloatGrid:
        return self.space

    def select(self, rows: Ints, columns: Ints) -> MergedCosts:
        own = self._members_of(rows)
        return replace(
            self,
            members=self.members.select(own, columns),
            starts=offsets(self.starts[rows + 1] - self.starts[rows]),
            shares=self.shares[own],
            space=self.space[rows],
        )

    def rows_a_block(self) -> int:
        return max(self.members.rows_a_block() * self.shape[0] // max(len(self.shares), 1), 1)

    def floors(self, blocks: list[Ints]) -> FloatGrid:
        return self.members.floors([self._members_of(rows) for rows in blocks])

    def grid(self, progress: Progress = ignore_progress) -> FloatGrid:
        blocks, columns = split_evenly(self.shape[0], self.rows_a_block()), np.arange(self.shape[1])
        return np.vstack([*on_all_cores(lambda rows: self.block(rows, columns), blocks)])

    def block(self, rows: Ints, columns: Ints, limit: float = np.inf) -> FloatGrid:
        from scipy.sparse import csr_array  # slow to import, and small problems need none

        own, sizes = self._members_of(rows), self.starts[rows + 1] - self.starts[rows]
        shape = (len(rows), len(own))
        means = csr_array((self.shares[own], np.arange(len(own)), offsets(sizes)), shape=shape)
        parts = split_by_cells(columns, len(own))
        return np.hstack(
            [means @ self.members.block(own, part, limit * _MEMBERS_REACH) for part in parts]
        )

    def closest(self) -> tuple[Ints, Floats]:
        """The column of each group's first member, and the mean cost if each takes its own."""
        column, cost = self.members.closest()
        return column[self.starts[:-1]], np.add.reduceat(cost * self.shares, self.starts[:-1])

    def _members_of(self, rows: Ints) -> Ints:
        return spans(self.starts[rows], self.starts[rows + 1] - self.starts[rows])
