"""The job that sites for several scenarios at once."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import AllocusError
from ...requests.sites import SiteMethod
from ...tables import Outcome
from ..core.arrays import FloatGrid, Floats, Ints
from ..core.effort import Effort
from ..core.grade import Grade
from ..core.run import Run
from ..location.median.solve import solve_median
from ..location.problem import Problem, Solution
from ..location.robust import solve as robust
from ..location.robust.solve import WORST_REGRET, WORST_RELATIVE_REGRET, Criterion
from ..location.uncapacitated.search import descend
from ..location.uncapacitated.shortlists import Shortlists
from .check import Allocation, allocate
from .inputs.layers import Study, read_study
from .inputs.scenarios import Scenario, pair_scenarios, read_scenario_weights
from .outputs.scenarios import CrossTable, present_robust

EXCHANGE, PROGRAM = 1, 2


def robust_pmedian(
    run: Run,
    layers: dict[str, Any],
    settings: dict[str, Any],
    weight_fields: list[str],
    count: int,
    kind: int,
    importance: str,
) -> Outcome:
    """Open `count` sites that do well in every scenario, by the criterion `kind`."""
    weights = read_scenario_weights(run, layers["demand"], weight_fields)
    study = read_study(run, layers, count)
    scenarios = pair_scenarios(weight_fields, weights, study.travel, importance)
    if len(scenarios) == 1:
        run.warn(
            "There is only one scenario. Give several times of day, or several weight, cost or "
            "speed fields."
        )
    run.phase("Computing costs", 25, 50)
    complete = settings["method"] == PROGRAM
    lists = [_shortlists(_problem(study, each, count), complete=complete) for each in scenarios]
    run.phase("Choosing sites", 50, 80)
    effort = Effort.start(run, settings)
    lists, common, doubt = _settle_who_is_served(lists, effort, complete=complete)

    own = [
        solve_median(
            each, SiteMethod.AUTOMATIC, effort.share(0.5 / (len(lists) - done)).exact(), *common
        )
        for done, each in enumerate(lists)
    ]
    plans = [solution.sites for solution in own]
    averages = np.array([_averages(lists, sites) for sites in plans])
    criterion = _criterion(kind, scenarios, averages.min(axis=0))
    solution = _solve(lists, criterion, settings["method"], effort, [*plans, *common])
    seconds = effort.deadline.elapsed

    allocations = [_allocate(study, each, solution.sites) for each in scenarios]
    averages = np.vstack([averages, [each.mean for each in allocations]])
    best = averages.min(axis=0)
    least = np.minimum([each.bound or 0.0 for each in own], best)
    objective = float(_criterion(kind, scenarios, best).value(averages[-1]))
    grade = _grade(
        kind,
        scenarios,
        (best, least),
        averages[-1],
        solution,
        Grade(objective, None, seconds, doubt=doubt),
    )
    table = CrossTable(scenarios, [*plans, solution.sites], averages, least)
    return present_robust(run, study, settings, kind, grade, table, allocations)


def _problem(study: Study, scenario: Scenario, count: int) -> Problem:
    """The scenario's demand that some site can serve."""
    problem = study.problem(scenario.weights, count, scenario.travel)
    reached = np.isfinite(problem.costs_with(np.arange(problem.candidate_count if count else 0)))
    if not (scenario.weights * reached).any():
        raise AllocusError(
            f"Scenario '{scenario.name}' has no demand that any site can reach. Check its costs in "
            f"{study.travel.source}."
        )
    return problem.only(np.flatnonzero(scenario.weights * reached))


def _shortlists(problem: Problem, *, complete: bool) -> Shortlists:
    shares = problem.weights / problem.weights.sum()
    return Shortlists(replace(problem, weights=shares), complete=complete)


def _settle_who_is_served(
    lists: list[Shortlists], effort: Effort, *, complete: bool
) -> tuple[list[Shortlists], list[Ints], str]:
    """Averages compare only over the same demand. Gives its lists, and a plan that serves it."""
    start = descend(lists[0], effort.share(0.2)).sites
    if np.isfinite(_averages(lists, start)).all():
        return lists, [start], ""
    from ..location.covering.service import settle_service

    service = settle_service([each.problem for each in lists], effort.share(0.4))
    if not all(map(len, service.served)):
        raise AllocusError(
            "No choice of sites reaches some demand in every scenario. Ask for more sites."
        )
    served = [each.problem.only(points) for each, points in zip(lists, service.served)]
    doubt = "" if service.is_only else "not everyone can be served, and the choice of whom is open."
    return [_shortlists(each, complete=complete) for each in served], [service.sites], doubt


def _averages(lists: list[Shortlists], sites: Ints) -> Floats:
    scores = [each.problem.score(sites) for each in lists]
    return np.array([np.inf if left_out else total for left_out, total in scores])


def _criterion(kind: int, scenarios: list[Scenario], best: Floats) -> Criterion:
    if kind == WORST_RELATIVE_REGRET and not best.all():
        raise AllocusError(
            f"Scenario '{scenarios[int(best.argmin())].name}' can be served at no cost, so its "
            "relative regret has no meaning. Use the worst regret, or fewer sites."
        )
    return Criterion.of(kind, np.array([each.importance for each in scenarios]), best)


def _solve(
    lists: list[Shortlists], criterion: Criterion, method: int, effort: Effort, starts: list[Ints]
) -> Solution:
    def value(sites: Ints) -> float:
        return robust.true_value(lists, criterion, sites)

    start = min(starts, key=value)
    if not len(start):
        return Solution(start, value(start))
    if method == PROGRAM:
        return robust.by_program(lists, criterion, effort, start)
    if method == EXCHANGE:
        return Solution(
            min(robust.exchange_from(lists, criterion, effort, [start]).sites, start, key=value)
        )
    return robust.search_and_prove(lists, criterion, effort, starts)


def _allocate(study: Study, scenario: Scenario, sites: Ints) -> Allocation:
    return allocate(study, study.open_places(sites), scenario.weights, scenario=scenario.travel)


def _grade(
    kind: int,
    scenarios: list[Scenario],
    optima: tuple[Floats, Floats],
    averages: FloatGrid,
    solution: Solution,
    grade: Grade,
) -> Grade:
    """`optima` is each scenario's best known average, and its bound."""
    if solution.bound is None:
        return grade
    bound = max(solution.bound, 0.0)
    if kind in (WORST_REGRET, WORST_RELATIVE_REGRET):
        # Regret counts from the best known averages, so any doubt about those widens the gap.
        best, least = optima
        least = np.where(least >= best * (1 - 1e-9), best, np.maximum(least, 1e-9 * best))
        unsure = float(_criterion(kind, scenarios, least).value(averages)) - grade.objective
        bound -= unsure
    noise = 1e-9 * float(_criterion(kind, scenarios, optima[0]).scale @ averages)
    bound = grade.objective if abs(bound - grade.objective) <= noise else bound
    return replace(grade, bound=bound)
