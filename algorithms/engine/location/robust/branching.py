"""The automatic method: multi-start exchange, then the p-median's Lagrangian branch and bound.

The worst scenario's term is at least any weighted mean of the terms, so the tree tunes those
weights together with the multipliers of the assignment rows.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Ints, offsets
from ...core.effort import Effort
from ..problem import Solution
from ..uncapacitated.branching import Tree
from ..uncapacitated.lists import Lists, Model
from ..uncapacitated.shortlists import Shortlists
from .exchange import Exchange, exchange_from
from .objective import RobustObjective


@dataclass(frozen=True)
class BranchingParams:
    """How the work is divided. Work is counted in the swap search's units, and not in seconds."""

    # How many restarts there are from a perturbed incumbent, and how many sites each one moves.
    restarts: int = 20
    sites_moved: int = 2
    # The restarts end at this share of the time left, or at this much work.
    restart_time_share: float = 0.3
    restart_work: int = 2_000_000_000
    # The tree's work between two looks at the length of the lists.
    work_slice: int = 50_000_000


_PARAMS = BranchingParams()
# A multiplier that is at the end of its list must still be so after it is divided by its scale.
_ROUNDING_MARGIN = 1 + 1e-12


def search_and_prove(
    scenarios: list[Shortlists], objective: RobustObjective, effort: Effort, starts: list[Ints]
) -> Solution:
    """Exchange from many starts, then branch until the plan is proven or time ends.

    Whenever the shortlists have to grow, it begins again from the plans found so far.
    """
    bound = -np.inf
    found = list(starts)
    while True:
        search = exchange_from(scenarios, objective, effort, found)
        _restart(search, effort.share(_PARAMS.restart_time_share), starts)
        tree_bound, lists_grew = _branch(search, objective, effort)
        bound = max(bound, tree_bound)
        found.append(search.sites)
        if effort.deadline.passed or not (lists_grew or search.widen_for_incumbent()):
            break
    problems = [each.problem for each in scenarios]
    sites = min(reversed(found), key=lambda plan: objective.true_value(problems, plan))
    return Solution(sites, bound, serves_most=True)


def _restart(search: Exchange, effort: Effort, starts: list[Ints]) -> None:
    """Exchange from each of `starts`, and then from the incumbent with sites moved at random."""
    random = np.random.default_rng(effort.seed)
    candidates = np.arange(search.scenarios[0].problem.candidate_count)
    for attempt in range(len(starts) + _PARAMS.restarts):
        if effort.deadline.passed or search.work > _PARAMS.restart_work:
            return
        closed = random.permutation(np.setdiff1d(candidates, search.sites))
        moved = min(_PARAMS.sites_moved, len(closed), len(search.sites))
        perturbed = np.append(random.permutation(search.sites)[moved:], closed[:moved])
        search.polish(starts[attempt] if attempt < len(starts) else perturbed)


def _branch(search: Exchange, objective: RobustObjective, effort: Effort) -> tuple[float, bool]:
    """Branch until done, out of time, or the lists grow. Return the bound, and if they grew."""
    scaled = [costs * scale for costs, scale in zip(search.incumbent_costs(), objective.scale)]
    tree = Tree(_stack(search.scenarios, objective), search, effort, np.concatenate(scaled))
    lists_grew = False
    while not (tree.is_done or lists_grew or effort.deadline.passed):
        is_root = not tree.nodes
        tree.advance(0 if is_root else _PARAMS.work_slice)
        effort.show(search.value, tree.bound)
        lists_grew = search.widen_for_incumbent()
        if is_root and not (lists_grew or tree.is_done):
            lists_grew = _widen_for_multipliers(search, objective, tree)
    return tree.bound, lists_grew


def _widen_for_multipliers(search: Exchange, objective: RobustObjective, tree: Tree) -> bool:
    """Lengthen the lists whose end holds back a multiplier of the root. Tell if any grew."""
    ends = np.cumsum([len(each.lists.fallback) for each in search.scenarios])
    by_scenario = zip(np.split(tree.root_prices, ends[:-1]), objective.scale)
    return search.widen([own / scale * _ROUNDING_MARGIN for own, scale in by_scenario])


def _stack(scenarios: list[Shortlists], objective: RobustObjective) -> Model:
    """Make one model with a copy of the demand for each scenario, at that scenario's scale."""
    parts = [
        each.lists._replace(costs=each.lists.costs * scale, fallback=each.lists.fallback * scale)
        for each, scale in zip(scenarios, objective.scale)
    ]
    problem = scenarios[0].problem
    model = Model.single(Lists.stack(parts), problem.site_costs, problem.count)
    if objective.is_sum:
        return model
    starts = offsets(np.array([len(part.fallback) for part in parts]))
    return replace(model, group_starts=starts, constants=-objective.offset)
