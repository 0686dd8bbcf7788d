"""Small seeded maps for the engine, and their answers by enumeration."""

import itertools
import math
from dataclasses import replace

import numpy as np

from allocus.algorithms.engine.districting.problem import Band, Measure, Problem

COMPACTNESS_MEASURES = (Measure.BOX, Measure.CUT_EDGES, Measure.DISTANCE)


def random_map(seed, size=8, count=3):
    """Boxes of uneven size on a grid with some borders missing. Every third has idle units."""
    random = np.random.default_rng(seed)
    width = 2 + seed % 3
    cells = np.array([(unit % width, unit // width) for unit in range(size)], dtype=float)
    across = [(a, a + 1) for a in range(size - 1) if (a + 1) % width]
    down = [(a, a + width) for a in range(size - width) if a % width == 0 or random.random() < 0.8]
    edges = np.array(across + down)
    loads = random.integers(0 if seed % 3 == 0 else 1, 9, size).astype(float)
    loads[0] += 1
    if seed % 2:
        loads *= random.uniform(0.8, 1.2, size)
    boxes = (
        np.hstack(
            [
                cells - random.uniform(0.2, 0.9, (size, 2)),
                cells + random.uniform(0.2, 0.9, (size, 2)),
            ]
        )
        - 3
    )
    free = np.full(size, -1)
    return Problem(
        edges=edges,
        borders=random.uniform(0.5, 1.5, len(edges)),
        boxes=boxes,
        centres=(boxes[:, :2] + boxes[:, 2:]) / 2,
        loads=loads,
        second_loads=np.zeros(size),
        locks=free,
        homes=free,
        count=count,
    )


def with_limits(seed):
    """By turns a second band, locks, and a cap on moving, all within a band."""
    problem, random = random_map(seed, 7), np.random.default_rng(seed)
    changes = {"measure": COMPACTNESS_MEASURES[seed % 3], "band": Band.around(problem.mean, 45)}
    if seed % 4 == 1:
        second_loads = random.uniform(1, 5, problem.size)
        changes |= {
            "second_loads": second_loads,
            "second_band": Band.around(second_loads.sum() / 3, 35),
        }
    if seed % 4 == 2:
        changes["locks"] = random.permutation([-1, -1, -1, -1, 2, 2, 0])
    if seed % 4 == 3:
        homes = np.sort(random.integers(0, 4, problem.size))
        changes |= {"homes": homes, "most_moved": 0.35 * problem.loads.sum()}
    if seed % 7 == 6:
        kept = (problem.edges < 2).sum(axis=1) != 1
        changes |= {"edges": problem.edges[kept], "borders": problem.borders[kept]}
    return replace(problem, **changes)


def connected_plans(problem):
    """Every numbering of every partition into connected districts."""
    neighbours = [set() for _ in range(problem.size)]
    for a, b in problem.edges.tolist():
        neighbours[a].add(b)
        neighbours[b].add(a)

    def is_connected(members):
        reached = {min(members)}
        for _ in members:
            reached |= {other for unit in reached for other in neighbours[unit] & members}
        return reached == members

    def partitions(left, count):
        first, *others = sorted(left)
        sizes = [len(others)] if count == 1 else range(len(others) - count + 2)
        for rest in (each for size in sizes for each in itertools.combinations(others, size)):
            if is_connected(own := {first, *rest}):
                for tail in partitions(left - own, count - 1) if count > 1 else [[]]:
                    yield [own, *tail]

    for groups in partitions(set(range(problem.size)), problem.count):
        yield from itertools.permutations(groups) if problem.is_labelled else [groups]


def keeps_limits(problem, groups):
    def within(amounts, band):
        totals = [sum(amounts[unit] for unit in group) for group in groups]
        return band[0] - 1e-9 <= min(totals) and max(totals) <= band[1] + 1e-9

    placed = [(unit, district) for district, group in enumerate(groups) for unit in group]
    moved = sum(problem.loads[unit] for unit, at in placed if problem.homes[unit] not in (-1, at))
    return (
        within(problem.loads, problem.band)
        and within(problem.second_loads, problem.second_band)
        and all(problem.locks[unit] in (-1, at) for unit, at in placed)
        and moved <= problem.most_moved + 1e-9
    )


def measured(problem, groups):
    def box(group):
        west, south, east, north = zip(*(problem.boxes[unit] for unit in group))
        return max(east) - min(west) + max(north) - min(south)

    def spread(group, centre):
        xy = problem.centres
        return sum(problem.loads[unit] * math.dist(xy[unit], xy[centre]) for unit in group)

    return {
        Measure.BOX: lambda: max(map(box, groups)),
        Measure.CUT_EDGES: lambda: sum(
            not any({a, b} <= group for group in groups) for a, b in problem.edges
        ),
        Measure.DISTANCE: lambda: sum(
            min(spread(group, centre) for centre in group) for group in groups
        ),
        Measure.BALANCE: lambda: max(
            sum(problem.loads[unit] for unit in group) for group in groups
        ),
    }[problem.measure]()


def optimum(problem):
    """Infinite if no plan keeps the limits."""
    feasible = (groups for groups in connected_plans(problem) if keeps_limits(problem, groups))
    return min((measured(problem, groups) for groups in feasible), default=math.inf)


def groups_of(plan):
    return [set(np.flatnonzero(plan == district).tolist()) for district in range(plan.max() + 1)]
