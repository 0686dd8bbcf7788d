"""One run of simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983).

Each run draws its weights and schedule at random, so that no one setting need suit every map. This
module sets a run up and keeps it to its time. The moves are in `anneal_kernels`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.run import Deadline
from ..problem import EVENNESS, ROUNDING, Measure, Problem
from .anneal_kernels import begin, run_sweeps
from .arcs import adjacency
from .state_kernels import ARC, DISTRICT, SCALARS, UNIT, State

# The least and the most of a setting that each run draws from a log-uniform distribution.
_Range = tuple[float, float]


@dataclass(frozen=True)
class AnnealingParams:
    """The annealing's settings. Energies and temperatures are in cut edges."""

    first_temperature: _Range = (0.6, 1.5)
    last_temperature: float = 0.25
    # Distances and tie-breaks differ by much less than a cut edge, so they end colder.
    fine_last_temperature: float = 0.03

    # The cost of a cut edge where cut edges are not the measure, but only keep borders smooth.
    cut_cost_for_box: float = 0.7
    cut_cost_for_distance: float = 0.2
    # The energy of a unit's width of any box, and of the largest for each unit along its side.
    box_weight: float = 0.3
    largest_weight: _Range = (2, 20)
    # As a multiple of the weight that unevenness has in a tie-break.
    evenness_weight: _Range = (0.3, 3)
    # The energy of a unit's mean workload at a unit's width from its centre.
    distance_weight: _Range = (2, 10)
    # The mean way to the middle of a square, which turns travel into unit widths.
    mean_way_in_sides: float = 0.38

    first_penalty: float = 0.3
    first_moved_penalty: float = 1.0
    # The share of the first sweeps in which a district should keep its limits.
    first_feasible_rate: _Range = (0.03, 0.5)

    swap_share: _Range = (0.02, 0.2)
    swap_share_for_balance: float = 0.5
    # With more districts than this, swaps are tried less often.
    swap_district_count: int = 7
    # The work spent on recombinations, as a multiple of that spent on single moves.
    recombine_work: _Range = (0.5, 4)
    # Where two districts hold more units than this, they get less work.
    recombine_pair_size: int = 40
    most_recombine_share: float = 0.3

    # The schedule ends within this share of the time, which leaves some for the repair.
    schedule_time_share: float = 0.9
    repair_sweeps: int = 200
    moves_between_clock_checks: int = 100_000


_PARAMS = AnnealingParams()


def anneal(
    problem: Problem,
    plan: Ints,
    rng: np.random.Generator,
    *,
    sweeps: int,
    deadline: Deadline,
    cap: float = math.inf,
) -> Ints:
    """Anneal from a plan, and return the best one met on the way.

    With a `cap` on the measure, the best is the one within it that has the least tie-breaker.
    """
    is_tie_break = cap < math.inf
    state = _empty_state(problem, plan, _cut_costs(problem, is_tie_break=is_tie_break))
    scalars = {
        "cap": cap,
        **_limits(problem),
        **(_tie_break_weights(problem) if is_tie_break else _draw_weights(problem, rng)),
        **_draw_schedule(problem, rng, is_tie_break=is_tie_break),
    }
    for name, value in scalars.items():
        state.scalars[name] = value
    begin(state)
    clock = deadline.share(_PARAMS.schedule_time_share)
    progress = 0.0
    while progress < 1:
        moves_a_sweep = int(state.scalars["cut_count"][0]) + 1
        batch = min(_PARAMS.moves_between_clock_checks // moves_a_sweep + 1, sweeps)
        end = min(progress + batch / sweeps, 1.0)
        run_sweeps(state, seed=int(rng.integers(2**32)), sweeps=batch, start=progress, end=end)
        # A run that would overstay cools faster, and so still ends cold.
        progress = max(end, clock.fraction)
    if problem.measure is not Measure.BALANCE:
        _repair(state, rng, batch, deadline)
    return state.best.astype(np.int64)


def _repair(state: State, rng: np.random.Generator, batch: int, deadline: Deadline) -> None:
    """Sweep on at the last temperature, under rising penalties, until a plan is feasible.

    With many districts, some limit may have been violated at every moment of the schedule.
    """
    batch = min(batch, _PARAMS.repair_sweeps)
    scalars = state.scalars
    for _ in range(_PARAMS.repair_sweeps // batch):
        is_feasible = not (scalars["best_other_violation"] or scalars["best_band_violation"])
        if is_feasible or deadline.passed:
            return
        run_sweeps(state, seed=int(rng.integers(2**32)), sweeps=batch, start=1.0, end=1.0)


def _draw(rng: np.random.Generator, between: _Range) -> float:
    least, most = between
    return float(least * (most / least) ** rng.random())


def _limits(problem: Problem) -> dict[str, float]:
    # The kernels' running totals drift, so they get only half of the room for rounding.
    room = ROUNDING / 2 * problem.mean
    second_room = ROUNDING / 2 * problem.second_loads.sum() / problem.count
    return {
        "lower": problem.band.lower - room,
        "upper": problem.band.upper + room,
        "second_lower": problem.second_band.lower - second_room,
        "second_upper": problem.second_band.upper + second_room,
        "most_moved": problem.most_moved + room,
        "load_scale": problem.loads.mean() or 1.0,
        "second_scale": problem.second_loads.mean() or 1.0,
        "mean": problem.mean,
    }


def _tie_break_weights(problem: Problem) -> dict[str, float]:
    """Give the weights that make the energy `Problem.tie_breaker`, in typical borders."""
    per_length = 1 / _typical_border(problem)
    return {"box_weight": per_length, "evenness_weight": _evenness(problem) * per_length}


def _draw_weights(problem: Problem, rng: np.random.Generator) -> dict[str, float]:
    width = problem.unit_width
    if problem.measure is Measure.BOX:
        units_a_side = math.sqrt(problem.size / problem.count)
        return {
            "box_weight": _PARAMS.box_weight / width,
            # Short borders alone would shrink a district that has no lower limit to one unit.
            "evenness_weight": _evenness(problem) * _draw(rng, _PARAMS.evenness_weight) / width,
            "largest_weight": _draw(rng, _PARAMS.largest_weight) * units_a_side / width,
        }
    if problem.measure is Measure.DISTANCE:
        typical = (problem.loads.mean() or 1.0) * width
        return {"distance_weight": _draw(rng, _PARAMS.distance_weight) / typical}
    if problem.measure is Measure.TRAVEL:
        side = math.sqrt(problem.size / problem.count)
        typical = problem.travel_table.min(axis=1).mean() / (_PARAMS.mean_way_in_sides * side)
        return {"distance_weight": _draw(rng, _PARAMS.distance_weight) / (typical or 1.0)}
    return {}


def _draw_schedule(
    problem: Problem, rng: np.random.Generator, *, is_tie_break: bool
) -> dict[str, float]:
    if problem.measure is Measure.BALANCE:
        swap_share = _PARAMS.swap_share_for_balance
    else:
        swap_share = _draw(rng, _PARAMS.swap_share)
    # Finding a partner to swap with means passing over the borders of all other districts.
    swap_share *= min(_PARAMS.swap_district_count / problem.count, 1) ** 2
    first_temperature = _draw(rng, _PARAMS.first_temperature)
    first_violation_rate = 1 - _draw(rng, _PARAMS.first_feasible_rate)
    # A recombination costs as much as a move for each unit of two districts.
    pair_size = 2 * problem.size / problem.count
    recombine_share = _draw(rng, _PARAMS.recombine_work) / pair_size
    recombine_share *= min(_PARAMS.recombine_pair_size / pair_size, 1)
    is_fine = problem.measure in (Measure.DISTANCE, Measure.TRAVEL) or is_tie_break
    return {
        "first_temperature": first_temperature,
        "last_temperature": _PARAMS.fine_last_temperature if is_fine else _PARAMS.last_temperature,
        "first_violation_rate": first_violation_rate,
        "swap_share": swap_share,
        "recombine_share": min(recombine_share, _PARAMS.most_recombine_share),
    }


def _evenness(problem: Problem) -> float:
    """Give the length that a tie-break charges for a squared unit of workload off the mean."""
    return EVENNESS * problem.typical_box / (problem.mean or 1.0) ** 2


def _typical_border(problem: Problem) -> float:
    return float(problem.borders.sum()) / max(len(problem.borders), 1) or 1.0


def _cut_costs(problem: Problem, *, is_tie_break: bool) -> Floats:
    """Give the energy of cutting each edge."""
    if is_tie_break:
        return problem.borders / _typical_border(problem)
    costs = dict.fromkeys((Measure.DISTANCE, Measure.TRAVEL), _PARAMS.cut_cost_for_distance)
    costs[Measure.BOX] = _PARAMS.cut_cost_for_box
    return np.full(len(problem.edges), costs.get(problem.measure, 1.0))


def _empty_state(problem: Problem, plan: Ints, cut_costs: Floats) -> State:
    """Make a state in which no unit has a district yet, with the plan to start from in `best`."""
    graph = adjacency(problem)
    arcs = _records(
        ARC,
        len(graph.heads),
        tail=graph.tails,
        head=graph.heads,
        twin=graph.twins,
        slot=-1,
        cost=cut_costs[graph.edges],
    )
    sides = ("west", "south", "east", "north")
    units = _records(
        UNIT,
        problem.size,
        load=problem.loads,
        second_load=problem.second_loads,
        x=problem.centres[:, 0],
        y=problem.centres[:, 1],
        lock=problem.locks,
        home=problem.homes if problem.most_moved < math.inf else -1,
        first_arc=graph.starts[:-1],
        end_arc=graph.starts[1:],
        **dict(zip(sides, problem.boxes.T)),
    )
    no_box = dict(zip(sides, (np.inf, np.inf, -np.inf, -np.inf)))
    no_box |= {f"inner_{side}": value for side, value in no_box.items()}
    districts = _records(DISTRICT, problem.count, first=-1, penalty=_PARAMS.first_penalty, **no_box)
    scalars = _records(
        SCALARS,
        1,
        measure=int(problem.measure),
        moved_penalty=_PARAMS.first_moved_penalty,
        best_other_violation=math.inf,
    )
    room = len(arcs) + problem.size
    return State(
        units=units,
        arcs=arcs,
        districts=districts,
        scalars=scalars,
        plan=np.full(problem.size, -1, dtype=np.int32),
        best=plan.astype(np.int32),
        cut=np.zeros(room, dtype=np.int32),
        queue=np.zeros(room, dtype=np.int32),
        frontier=np.zeros(room, dtype=np.int32),
        travel=np.ascontiguousarray(problem.travel_table),
    )


def _records(layout: np.dtype[Any], size: int, **fields: Any) -> np.ndarray:
    records = np.zeros(size, dtype=layout)
    for name, values in fields.items():
        records[name] = values
    return records
