"""A build order in which what is built stays, for the most flow added up over the phases.

Each phase is first planned alone, which bounds it. Nested plans then grow from one such plan: the
later phases add to it, and the earlier ones choose from it. An integer program has the time left.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.arrays import Ints
from ...core.effort import Effort
from ...location.flow.cover_sets import CoverSets
from ...location.flow.nested import solve_nested
from ..problem import Problem, Solution
from .pool import Pool, separator_for
from .usual_ways import find_cover_sets

Solve = Callable[[Problem, Effort], Solution]
# The shares of the time left for planning the phases alone, and then for nesting them.
_ALONE_SHARE, _NESTING_SHARE = 0.5, 0.6
# The integer program is for at most so many visits, or with detours trips, in all phases together.
_MOST_VISITS, _MOST_TRIPS = 1_000_000, 30_000


def solve_phases(
    problem: Problem, budgets: list[float], solve: Solve, effort: Effort
) -> tuple[list[Solution], list[Solution], float | None]:
    """Return the nested plans, the plans for each phase alone, and a bound on the nested flow."""
    first, alone = effort.share(_ALONE_SHARE).quiet(), []
    for done, budget in enumerate(budgets):
        alone.append(solve(replace(problem, budget=budget), first.share(1 / (len(budgets) - done))))
    bounds = [each.bound for each in alone if each.bound is not None]
    bound = sum(bounds) if len(bounds) == len(alone) else None

    def is_settled(plans: list[Solution]) -> bool:
        effort.show(-_flow(plans), bound and -bound)
        most = _flow(alone) if bound is None else bound
        return most - _flow(plans) <= effort.gap * _flow(plans) or effort.deadline.passed

    has_program = bound is not None and _suits_program(problem, len(budgets))
    second = effort.share(_NESTING_SHARE if has_program else 1).quiet()
    nested: list[Solution] = []
    anchors = list(dict.fromkeys([len(budgets) // 2, len(budgets) - 1, 0]))
    for done, anchor in enumerate(anchors):
        if not (nested and is_settled(nested)):
            turn = second.share(1 / (len(anchors) - done))
            grown = _grow(problem, budgets, solve, turn, anchor=anchor, alone=alone)
            nested = grown if not nested or _flow(grown) > _flow(nested) else nested
    if has_program and bound is not None and not is_settled(nested):
        nested, proven = _by_program(replace(problem, budget=budgets[-1]), budgets, nested, effort)
        bound = min(bound, proven)
    return nested, alone, bound


def _flow(plans: list[Solution]) -> float:
    return sum(each.claimed or 0.0 for each in plans)


def _grow(
    problem: Problem,
    budgets: list[float],
    solve: Solve,
    effort: Effort,
    *,
    anchor: int,
    alone: list[Solution],
) -> list[Solution]:
    """Keep one phase's own plan, and fit the others round it."""
    plans = {anchor: alone[anchor]}
    for phase in (*range(anchor + 1, len(budgets)), *reversed(range(anchor))):
        turn, own = effort.share(1 / (len(budgets) - len(plans))), alone[phase]
        is_later = phase > anchor
        fixed = plans[phase - 1 if is_later else phase + 1].sites
        is_fixed = np.isin(np.arange(len(problem.costs)), fixed)
        inner, outer = (fixed, own.sites) if is_later else (own.sites, fixed)
        if np.isin(inner, outer).all():
            plans[phase] = own
        elif is_later:
            rest = replace(
                problem,
                is_existing=problem.is_existing | is_fixed,
                is_candidate=problem.is_candidate & ~is_fixed,
                budget=max(budgets[phase] - float(problem.costs[fixed].sum()), 0),
            )
            added = solve(rest, turn)
            plans[phase] = replace(added, sites=np.append(fixed, added.sites))
        else:
            visits = problem.visits.only(is_fixed | problem.is_existing)
            fewer = replace(problem, visits=visits, is_candidate=is_fixed, budget=budgets[phase])
            trips = problem.servable_trips
            servable = trips[separator_for(fewer).served(fewer.is_usable, trips)]
            plans[phase] = solve(replace(fewer, servable_trips=servable), turn)
    return [plans[phase] for phase in range(len(budgets))]


def _suits_program(problem: Problem, phases: int) -> bool:
    if problem.detours is None:
        is_small = phases * len(problem.visits.site) <= _MOST_VISITS
    else:
        is_small = phases * len(problem.servable_trips) <= _MOST_TRIPS
    return is_small and problem.capacities is None


def _by_program(
    problem: Problem, budgets: list[float], best: list[Solution], effort: Effort
) -> tuple[list[Solution], float]:
    """Solve the nested model. With detours, again with more sets while it overvalues its plans."""
    pool, bound = Pool(problem), np.inf
    plans = [each.sites for each in best]

    def relaxation() -> CoverSets:
        if problem.detours is None:
            return find_cover_sets(problem)
        return pool.cover_sets().restricted(problem.is_candidate)

    for sites in plans:
        pool.cut_off_plan(sites)
    while not effort.deadline.passed:
        sets = relaxation()
        wanted = np.union1d(sets.without_dominated_sites().sites, best[-1].sites)
        sets = sets.restricted(np.isin(sets.sites, wanted)).without_implied_sets()
        start: list[Ints] = [np.searchsorted(sets.sites, each.sites) for each in best]
        columns, least = solve_nested(sets, budgets, effort, start)
        plans, bound = [sets.sites[own] for own in columns], min(bound, -least)
        found = [Solution(sites, None, pool.flow_of(sites)) for sites in plans]
        best = max(best, found, key=_flow)
        if problem.detours is None or not sum(map(pool.cut_off_plan, plans)):
            break
    return best, max(bound, _flow(best))
