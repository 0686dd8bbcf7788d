"""The check on every plan, in plain code that shares nothing with the solvers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import networkx as nx
import numpy as np

from ..core.arrays import Floats, Ints
from .problem import Problem

_BLOCK_CELLS = 1_000_000


@dataclass(frozen=True)
class Audit:
    """A figure for each district, and the plan's own. `pieces` counts a district's parts."""

    loads: Floats
    seconds: Floats
    sizes: Ints
    widths: Floats
    heights: Floats
    pieces: Ints
    cut_edges: int

    @property
    def deviations(self) -> Floats:
        """In percent of the mean."""
        return 100 * (self.loads / (self.loads.mean() or 1) - 1)

    @property
    def boxes(self) -> Floats:
        return self.widths + self.heights


def audit(problem: Problem, plan: Ints) -> Audit:
    """Measure any plan. A unit in district -1 is in none."""
    labels = plan.tolist()
    graph = nx.Graph()
    graph.add_nodes_from(range(len(labels)))
    graph.add_edges_from((a, b) for a, b in problem.edges.tolist() if labels[a] == labels[b])
    parts = [labels[next(iter(part))] for part in nx.connected_components(graph)]
    figures = []
    for district in range(max(labels) + 1):
        members = np.flatnonzero(plan == district)
        west, south, east, north = problem.boxes[members].T
        totals = (math.fsum(amounts[members]) for amounts in (problem.loads, problem.seconds))
        extent = (east.max() - west.min(), north.max() - south.min())
        figures.append((*totals, len(members), *extent, parts.count(district)))
    loads, seconds, sizes, widths, heights, pieces = map(np.array, zip(*figures))
    cut = len(problem.edges) - graph.number_of_edges()
    return Audit(loads, seconds, sizes, widths, heights, pieces, cut)


def total_distance(problem: Problem, plan: Ints) -> float:
    """Workload times distance to each district's best centre, trying every unit as that."""
    total = 0.0
    for district in range(plan.max() + 1):
        members = np.flatnonzero(plan == district)
        places = problem.centres[members] @ np.array([1, 1j])
        blocks = np.array_split(places, len(members) ** 2 // _BLOCK_CELLS + 1)
        total += min(
            (np.abs(each[:, None] - places) @ problem.loads[members]).min() for each in blocks
        )
    return float(total)


def confirm_limits(problem: Problem, plan: Ints, found: Audit) -> None:
    """Stop if the plan breaks any rule."""

    def within(totals: Floats, lower: float, upper: float) -> bool:
        room = 1e-8 * totals.mean()
        return bool(lower - room <= totals.min() and totals.max() <= upper + room)

    rows = list(zip(plan.tolist(), problem.locks.tolist(), problem.homes.tolist(), problem.loads))
    moved = math.fsum(load for district, _, home, load in rows if home not in (-1, district))
    rules = {
        "the number of districts": len(found.loads) == problem.count and plan.min() == 0,
        "connectivity": (found.pieces == 1).all(),
        "the workload limits": within(found.loads, *problem.band),
        "the second band": within(found.seconds, *problem.second_band),
        "the locks": all(lock in (-1, district) for district, lock, _, _ in rows),
        "the cap on moving": moved <= problem.most_moved + 1e-8 * problem.mean,
    }
    for rule, is_kept in rules.items():
        if not is_kept:
            raise AssertionError(f"The solver's plan breaks {rule}.")
