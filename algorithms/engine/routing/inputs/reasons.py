"""Why a job is left out."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from ....clock import clock_text
from ....errors import AllocusError
from ....tables import Table
from ...core.arrays import Ints
from ...core.words import number
from ..check import best_day
from ..problem import NO_JOB, Problem, Route
from ..solvers.reach import Condition, Reach, quickest_from
from .groups import Group
from .orders import Orders


def impossible_jobs(problem: Problem, skills: list[frozenset[str]]) -> dict[int, str]:
    """Find the jobs that no team could do even with nothing else to do, each with the reason."""
    reach = Reach.of(problem)
    conditions = reach.conditions()
    reasons = {}
    for job in np.flatnonzero(~reach.possible.any(axis=0)).tolist():
        kinds = np.arange(len(problem.kinds))
        for condition, is_met in conditions.items():
            if not is_met[kinds, job].any():
                reasons[job] = _reason(reach, condition, job=job, kinds=kinds, skills=skills[job])
                break
            kinds = kinds[is_met[kinds, job]]
    for pickup, delivery in enumerate(problem.deliveries.tolist()):
        if delivery != NO_JOB and not {pickup, delivery} & reasons.keys():
            why = _pair_reason(reach, pickup, delivery)
            reasons |= dict.fromkeys((pickup, delivery), why) if why else {}
    return reasons


def parted_pairs(jobs: Table, orders: Orders, groups: list[Group]) -> dict[int, str]:
    """Find the pairs whose two jobs lie in different groups, by row and with the reason."""
    group_of = {row: group for group in groups for row in group.rows.tolist()}
    return {
        row: f"its pair is in another group: {jobs.feature(other)} is in {group_of[other].name}"
        for row, other in orders.partners.items()
        if group_of[row] is not group_of[other]
    }


def orphans(jobs: Table, orders: Orders, reasons: dict[int, str]) -> dict[int, str]:
    """Find the jobs that must be left out because the other job of their pair is."""
    return {
        row: (
            f"its {'pickup' if orders.deliveries[row] == NO_JOB else 'delivery'} is left out: "
            f"{jobs.feature(other)}, {reasons[other]}"
        )
        for row, other in orders.partners.items()
        if other in reasons and row not in reasons
    }


def unplanned_reason(problem: Problem) -> str:
    """Say why the solvers left out a job that some team could do."""
    if min(problem.most_teams, *(kind.available for kind in problem.kinds)) >= problem.size:
        return "no route was found to it and back: the cost table lacks the direct ways"
    if problem.days > 1:
        return "no room: on its days, the teams that could do it are full with other jobs"
    return "no room: the teams that could do it are full with jobs that count for more"


def nothing_planned(jobs: Table, reasons: dict[int, str]) -> AllocusError:
    """Make the error for a run that leaves out every job, with the commonest reason."""
    commonest = Counter(why.split(":")[0] for why in reasons.values()).most_common(1)[0][0]
    row = next(row for row, why in reasons.items() if why.startswith(commonest))
    return AllocusError(
        f"No job of '{jobs.name}' can be done. For {jobs.feature(row)}: {reasons[row]}. Check the "
        "shift, the depots, and that times are in minutes."
    )


def window_text(problem: Problem, job: int) -> str:
    """Put a job's time window in words, or give nothing if it has none."""
    opens, closes = problem.opens[job], problem.closes[job]
    if closes == np.inf:
        return f"from {clock_text(opens)}" if opens else ""
    return f"{clock_text(opens)} to {clock_text(closes)}" if opens else f"by {clock_text(closes)}"


def _reason(
    reach: Reach, failed: Condition, *, job: int, kinds: Ints, skills: frozenset[str]
) -> str:
    """Explain the condition that stops the last `kinds` of team, which met every earlier one."""
    problem = reach.problem
    service = problem.service[job]
    if problem.closes[job] < problem.opens[job]:
        return f"its time window ends before it starts: {window_text(problem, job)}"
    if failed is Condition.SKILLS:
        return f"no team has the skills that it needs: {', '.join(sorted(skills))}"
    if failed is Condition.WAY:
        is_reached = np.isfinite(reach.there[kinds, job]).any()
        where = "back to a depot" if is_reached else "to it from a depot"
        return f"unreachable: no way leads {where}"
    if failed is Condition.LOAD:
        most = number(reach.capacities[kinds].max())
        return f"its load of {number(problem.loads[job])} is more than the capacity of {most}"
    if failed is Condition.SHIFT:
        trips = reach.round_trips[kinds, job]
        shifts = (reach.shift_ends - reach.shift_starts)[kinds, 0]
        best = (trips - shifts).argmin()
        return (
            f"longer than the shift: {number(service)} min of work and "
            f"{number(trips[best].round(1))} min of travel do not fit in {number(shifts[best])} min"
        )
    if failed is Condition.WINDOW:
        return (
            f"its time window ({window_text(problem, job)}) cannot be met within the shift: work "
            f"could begin at {clock_text(reach.begins[kinds, job].min())}, and the day end at "
            f"{clock_text(reach.returns[kinds, job].min())}"
        )
    if failed is Condition.READY:
        return (
            f"its goods are ready too late, at {clock_text(problem.ready[job])}: work could begin "
            f"at {clock_text(reach.begins[kinds, job].min())}, and the day end at "
            f"{clock_text(reach.returns[kinds, job].min())}"
        )
    return f"its {number(service)} min of work fit neither before nor after the lunch break"


def _pair_reason(reach: Reach, pickup: int, delivery: int) -> str:
    """Say why no team can do a pair whose jobs are each possible, or nothing if one can."""
    problem = reach.problem
    kinds = np.flatnonzero(reach.possible[:, [pickup, delivery]].all(axis=1)).tolist()
    if not kinds:
        return "no one team can do both the pickup and its delivery"
    if any(best_day(problem, Route(kind, (pickup, delivery))) for kind in kinds):
        return ""
    between = quickest_from(pickup, problem.times, problem.service)[delivery]
    if between == np.inf:
        return "unreachable: no way leads from the pickup to its delivery"

    # In a cost table a way past other jobs can be quicker, so try the pair on its quickest ways.
    pair = np.array([pickup, delivery])
    alone = problem.only(np.sort(pair))
    first, second = np.searchsorted(np.sort(pair), pair).tolist()
    times = alone.times.copy()
    times[first, second] = between
    for kind in kinds:
        depot = alone.depot_place(kind)
        times[depot, first], times[second, depot] = (
            reach.there[kind, pickup],
            reach.back[kind, delivery],
        )
    if any(best_day(replace(alone, times=times), Route(kind, (first, second))) for kind in kinds):
        return ""

    service = problem.service[pair].sum()
    travel = reach.there[kinds, pickup] + between + reach.back[kinds, delivery]
    shifts = (reach.shift_ends - reach.shift_starts)[kinds, 0]
    best = (travel - shifts).argmin()
    if service + travel[best] > shifts[best]:
        return (
            f"the pickup and its delivery do not fit one shift: {number(service)} min of work and "
            f"{number(travel[best].round(1))} min of travel are over {number(shifts[best])} min"
        )
    rules = "their time windows and the lunch break" if problem.has_lunch else "their time windows"
    return f"the pickup and its delivery do not fit one shift: {rules} cannot be kept, pickup first"
