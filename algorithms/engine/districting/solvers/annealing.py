"""One run of the annealing, with dials drawn at random so that no setting need suit every map."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints, offsets
from ...core.run import Deadline
from ..problem import BALANCE, BOX, DISTANCE, EVENNESS, ROUNDING, Problem
from . import anneal_kernels as kernels
from .state_kernels import ARC, DIALS, DISTRICT, UNIT, State

_MOVES_A_SLICE = 100_000
_REPAIR_SWEEPS = 200


def anneal(
    problem: Problem,
    plan: Ints,
    rng: np.random.Generator,
    sweeps: int,
    deadline: Deadline,
    *,
    cap: float = math.inf,
) -> Ints:
    """The best plan met on the way. With a `cap` on the measure, the tidiest within it."""
    state = _state(problem, plan, _pulls(problem, polishing=cap < math.inf))
    dials = {
        **_limits(problem),
        **_weights(problem, rng, cap),
        **_schedule(problem, rng, cap),
    }
    for name, value in dials.items():
        state.dials[name] = value
    kernels.begin(state)
    clock, progress = deadline.share(0.9), 0.0
    while progress < 1:
        step = min(_MOVES_A_SLICE // (int(state.dials["cut_count"][0]) + 1) + 1, sweeps)
        end = min(progress + step / sweeps, 1.0)
        kernels.anneal(state, int(rng.integers(2**32)), step, progress, end)
        # A run that would overstay cools faster, and so still ends cold.
        progress = max(end, clock.fraction)
    if problem.measure != BALANCE:
        _repair(state, rng, step, deadline)
    return state.best.astype(np.int64)


def _repair(state: State, rng: np.random.Generator, step: int, deadline: Deadline) -> None:
    """With many districts, some limit may be broken at every moment. Prices go on rising here."""
    step = min(step, _REPAIR_SWEEPS)
    for _ in range(_REPAIR_SWEEPS // step):
        if deadline.passed or not (state.dials["best_breach"] or state.dials["best_excess"]):
            return
        kernels.anneal(state, int(rng.integers(2**32)), step, 1.0, 1.0)


def _between(rng: np.random.Generator, least: float, most: float) -> float:
    return float(least * (most / least) ** rng.random())


def _limits(problem: Problem) -> dict[str, float]:
    room = ROUNDING / 2 * problem.mean
    second_room = ROUNDING / 2 * problem.seconds.sum() / problem.count
    return {
        "measure": problem.measure,
        "lower": problem.band.lower - room,
        "upper": problem.band.upper + room,
        "second_lower": problem.second_band.lower - second_room,
        "second_upper": problem.second_band.upper + second_room,
        "most_moved": problem.most_moved + room,
        "load_unit": problem.loads.mean() or 1.0,
        "second_unit": problem.seconds.mean() or 1.0,
        "mean": problem.mean,
        "moved_price": 1.0,
        "best_breach": math.inf,
    }


def _weights(problem: Problem, rng: np.random.Generator, cap: float) -> dict[str, float]:
    """The energy is counted in cut edges."""
    evenness = EVENNESS * problem.typical_box / (problem.mean or 1.0) ** 2
    if cap < math.inf:
        per_length = 1 / _typical_border(problem)
        return {"cap": cap, "box_weight": per_length, "evenness_weight": evenness * per_length}
    weights = {"cap": cap}
    if problem.measure == BOX:
        side = math.sqrt(problem.size / problem.count)
        weights["box_weight"] = 0.3 / problem.unit_width
        # Short borders alone would shrink a district that no limit holds up to a token.
        weights["evenness_weight"] = evenness * _between(rng, 0.3, 3) / problem.unit_width
        weights["largest_weight"] = _between(rng, 2, 20) * side / problem.unit_width
    if problem.measure == DISTANCE:
        typical = (problem.loads.mean() or 1.0) * problem.unit_width
        weights["distance_weight"] = _between(rng, 2, 10) / typical
    return weights


def _schedule(problem: Problem, rng: np.random.Generator, cap: float) -> dict[str, float]:
    # A recombination costs as much as a move for each unit of two districts.
    pair = 2 * problem.size / problem.count
    # Finding a partner to swap with means passing over the borders of all other districts.
    swaps = 0.5 if problem.measure == BALANCE else _between(rng, 0.02, 0.2)
    is_sharp = problem.measure == DISTANCE or cap < math.inf
    return {
        "hot": _between(rng, 0.6, 1.5),
        "cold": 0.03 if is_sharp else 0.25,
        "early_leniency": 1 - _between(rng, 0.03, 0.5),
        "swap_share": swaps * min(7 / problem.count, 1) ** 2,
        "recombine_share": min(_between(rng, 0.5, 4) / pair * min(40 / pair, 1), 0.3),
    }


def _typical_border(problem: Problem) -> float:
    return float(problem.borders.sum()) / max(len(problem.borders), 1) or 1.0


def _pulls(problem: Problem, *, polishing: bool) -> Floats:
    if polishing:
        return problem.borders / _typical_border(problem)
    return np.full(len(problem.edges), {BOX: 0.7, DISTANCE: 0.2}.get(problem.measure, 1.0))


def _state(problem: Problem, plan: Ints, pulls: Floats) -> State:
    tails, heads = np.vstack([problem.edges, problem.edges[:, ::-1]]).T
    order = np.argsort(tails, kind="stable")
    starts = offsets(np.bincount(tails, minlength=problem.size))
    twins = np.roll(np.argsort(order), len(problem.edges))
    arcs = _records(
        ARC,
        len(order),
        tail=tails[order],
        head=heads[order],
        twin=twins[order],
        slot=-1,
        pull=np.tile(pulls, 2)[order],
    )
    sides = ("west", "south", "east", "north")
    units = _records(
        UNIT,
        problem.size,
        load=problem.loads,
        second=problem.seconds,
        x=problem.centres[:, 0],
        y=problem.centres[:, 1],
        lock=problem.locks,
        home=problem.homes if problem.most_moved < math.inf else -1,
        first_arc=starts[:-1],
        end_arc=starts[1:],
        **dict(zip(sides, problem.boxes.T)),
    )
    empty = dict(zip(sides, (np.inf, np.inf, -np.inf, -np.inf)))
    empty |= {f"inner_{side}": value for side, value in empty.items()}
    return State(
        units,
        arcs,
        _records(DISTRICT, problem.count, first=-1, price=0.3, **empty),
        _records(DIALS, 1),
        np.full(problem.size, -1, dtype=np.int32),
        plan.astype(np.int32),
        *(np.zeros(len(arcs) + problem.size, dtype=np.int32) for _ in range(3)),
    )


def _records(layout: np.dtype[Any], size: int, **fields: Any) -> np.ndarray:
    records = np.zeros(size, dtype=layout)
    for name, values in fields.items():
        records[name] = values
    return records
