"""The check on every plan, in plain code that shares nothing with the solvers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from ..core.arrays import Floats, Ints
from ..core.grade import Grade, confirm
from ..core.words import number
from .problem import Band, Measure, Problem, Stage

# The most distances that are held in memory at once.
_BLOCK_CELLS = 1_000_000
# How far a limit may be passed by rounding, as a share of a district's mean.
_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Audit:
    """A plan's figures. Each array has an entry for each district."""

    loads: Floats
    second_loads: Floats
    unit_counts: Ints
    widths: Floats
    heights: Floats
    piece_counts: Ints
    cut_edges: int

    @property
    def deviations(self) -> Floats:
        """Give how far each workload lies above the mean, in percent of it."""
        return 100 * (self.loads / (self.loads.mean() or 1) - 1)

    @property
    def boxes(self) -> Floats:
        """Give each district's height plus width."""
        return self.widths + self.heights


@dataclass(frozen=True)
class Trips:
    """Each unit's cost to its centre, found afresh, and each district's centre as a cost column."""

    costs: Floats
    columns: Ints
    unit: str
    weighted_total: float


@dataclass(frozen=True)
class Design:
    """A checked plan. `grade` is for its compactness, and `balance` for the first stage, if any."""

    problem: Problem
    plan: Ints
    audit: Audit
    grade: Grade
    balance: Grade | None
    trips: Trips | None = None
    # With a workload limit: it is proven that no fewer districts can keep to it.
    least_count: int | None = None


def check_design(
    stages: list[Stage], slack: float | None, seconds: float, trips: Trips | None = None
) -> Design:
    """Check the plan of each stage, and grade the last.

    With a `slack`, in percent, the first stage is the one that sought the best balance.
    """
    first, last = stages[0], stages[-1]
    plan, found = _check_stage(last)
    objective = trips.weighted_total if trips else _rescore(last.problem, plan, found)
    confirm(last.problem.value(plan), objective)
    grade = Grade(objective, last.bound, seconds)
    if slack is None:
        return Design(last.problem, plan, found, grade, balance=None, trips=trips)

    _, most_even = _check_stage(first)
    largest = found.loads.max()
    # The second stage's plan is a plan for the first too, and sometimes a better one.
    balance = Grade(float(min(most_even.loads.max(), largest)), first.bound, 0.0)
    if not balance.is_optimal and largest > (1 + slack / 100) * first.bound:
        doubt = (
            f"the best balance is known only to lie between {number(first.bound)} and "
            f"{number(balance.objective)}, and the workload limit rests on it."
        )
        grade = replace(grade, doubt=doubt)
    return Design(last.problem, plan, found, grade, balance=balance, trips=trips)


def certainty(design: Design) -> str:
    """Say what is proven, and that it is about the shapes and not the balance."""
    grade = design.grade
    measure = {
        Measure.BOX: "the largest district's height plus width",
        Measure.CUT_EDGES: "the number of neighbours in different districts",
    }.get(
        design.problem.measure,
        "the distance to the centres" if design.trips is None else "the travel to the centres",
    )
    if grade.gap is None or grade.doubt:
        return grade.in_words()
    by = f" by over {grade.shown_gap}" if grade.gap else ""
    proven = "The shapes are proven optimal" if grade.is_optimal else "Proven about the shapes"
    return f"{proven}: no plan within the same workload limits lowers {measure}{by}."


def ungrouped(design: Design, whole: Problem, group_of: Ints) -> Design:
    """Carry a design for groups over to their units, and check it again. The grades stay."""
    problem, plan = replace(whole, band=design.problem.band), design.plan[group_of]
    found = audit(problem, plan)
    confirm_limits(problem, plan, found)
    return replace(design, problem=problem, plan=plan, audit=found)


def with_least_count(design: Design, least_count: int) -> Design:
    """Add the bound on the number of districts, and the doubt that remains if it is not reached."""
    if least_count > design.problem.count:
        raise AssertionError("The bound on the number of districts is above the plan's.")
    doubt = f"as few as {least_count:,} districts might keep to the limit."
    grade = (
        replace(design.grade, doubt=doubt) if least_count < design.problem.count else design.grade
    )
    return replace(design, grade=grade, least_count=least_count)


def audit(problem: Problem, plan: Ints) -> Audit:
    """Measure any plan, whether or not it keeps the limits. A unit in district -1 is in none."""
    labels = plan.tolist()
    uncut = nx.Graph()
    uncut.add_nodes_from(range(len(labels)))
    uncut.add_edges_from((a, b) for a, b in problem.edges.tolist() if labels[a] == labels[b])
    piece_owners = [labels[next(iter(piece))] for piece in nx.connected_components(uncut)]
    districts = [np.flatnonzero(plan == district) for district in range(max(labels) + 1)]
    west, south, east, north = problem.boxes.T
    return Audit(
        loads=np.array([math.fsum(problem.loads[units]) for units in districts]),
        second_loads=np.array([math.fsum(problem.second_loads[units]) for units in districts]),
        unit_counts=np.array([len(units) for units in districts]),
        widths=np.array([east[units].max() - west[units].min() for units in districts]),
        heights=np.array([north[units].max() - south[units].min() for units in districts]),
        piece_counts=np.array([piece_owners.count(each) for each in range(len(districts))]),
        cut_edges=len(problem.edges) - uncut.number_of_edges(),
    )


def total_distance(problem: Problem, plan: Ints) -> float:
    """Sum workload times distance to each district's best centre, trying every unit as that."""
    total = 0.0
    for district in range(plan.max() + 1):
        members = np.flatnonzero(plan == district)
        # As complex numbers, two places are the modulus of their difference apart.
        places = problem.centres[members] @ np.array([1, 1j])
        blocks = np.array_split(places, len(members) ** 2 // _BLOCK_CELLS + 1)
        total += min(
            (np.abs(each[:, None] - places) @ problem.loads[members]).min() for each in blocks
        )
    return float(total)


def confirm_limits(problem: Problem, plan: Ints, found: Audit) -> None:
    """Raise AssertionError if the plan, whose audit is `found`, breaks any rule."""
    rows = list(zip(plan.tolist(), problem.locks.tolist(), problem.homes.tolist(), problem.loads))
    moved = math.fsum(load for district, _, home, load in rows if home not in (-1, district))
    rules = {
        "the number of districts": len(found.loads) == problem.count and plan.min() == 0,
        "connectivity": (found.piece_counts == 1).all(),
        "the workload limits": _is_within(found.loads, problem.band),
        "the second band": _is_within(found.second_loads, problem.second_band),
        "the locks": all(lock in (-1, district) for district, lock, _, _ in rows),
        "the cap on moving": moved <= problem.most_moved + _TOLERANCE * problem.mean,
    }
    for rule, is_kept in rules.items():
        if not is_kept:
            raise AssertionError(f"The solver's plan breaks {rule}.")


def _check_stage(stage: Stage) -> tuple[Ints, Audit]:
    if stage.plan is None:
        raise AssertionError("The solver has no plan to check.")
    found = audit(stage.problem, stage.plan)
    confirm_limits(stage.problem, stage.plan, found)
    return stage.plan, found


def _rescore(problem: Problem, plan: Ints, found: Audit) -> float:
    if problem.measure is Measure.BOX:
        return float(found.boxes.max())
    if problem.measure is Measure.CUT_EDGES:
        return float(found.cut_edges)
    return total_distance(problem, plan)


def _is_within(totals: Floats, band: Band) -> bool:
    room = _TOLERANCE * totals.mean()
    return bool(band.lower - room <= totals.min() and totals.max() <= band.upper + room)
