import math
from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Deadline
from allocus.algorithms.engine.routing.check import timetable
from allocus.algorithms.engine.routing.problem import Kind, Lunch, Route
from allocus.algorithms.engine.routing.solve import solve_routes
from allocus.algorithms.engine.routing.solvers.bounds import find_bounds
from allocus.algorithms.engine.routing.solvers.iterated import can_express, iterated_local_search
from allocus.algorithms.engine.routing.solvers.program import solve_exactly
from allocus.algorithms.engine.routing.solvers.search import Search
from allocus.algorithms.requests.routing import RoutingGoal, RoutingMethod
from allocus.benchmarks.on_engine import routing_problem
from allocus.tests.support.data import needs_data
from allocus.tests.support.engine_cases import effort
from allocus.tests.support.route_cases import best_rank, random_day, rank_of

GOALS = list(RoutingGoal)
AUTOMATIC = RoutingMethod.AUTOMATIC


@pytest.mark.parametrize("goal", GOALS)
def test_the_search_equals_enumeration(goal):
    for seed in range(45):
        problem = random_day(seed, goal)
        search = Search(problem, 0, cores=1)
        search.improve(Deadline.after(60), least_teams=1)
        assert rank_of(problem, search.plan) == pytest.approx(best_rank(problem)), seed
        assert search.rank == pytest.approx(rank_of(problem, search.plan))
        assert len(timetable(problem, search.plan)) == len(search.plan)


@pytest.mark.parametrize("goal", GOALS)
def test_the_integer_program_equals_enumeration(goal):
    for seed in range(24):
        problem = random_day(seed, goal, size=5)
        proof, best = solve_exactly(problem, effort()), best_rank(problem)
        assert rank_of(problem, proof.plans[-1]) == pytest.approx(best), seed
        assert proof.is_most_served
        assert (proof.bound, proof.travel) == pytest.approx(((best[2], 0, best[1])[goal], best[3]))


def test_pyvrp_alone_finds_the_least_travel():
    tried = 0
    for seed in range(40):
        problem = random_day(seed, goal=RoutingGoal.LEAST_TRAVEL)
        best = best_rank(problem)
        if can_express(problem) and not best[0] and problem.most_teams > 3:
            plan = Search(problem, 0, cores=1).plan
            for until_complete in (True, False):
                plan = iterated_local_search(
                    problem,
                    plan,
                    most_teams=problem.most_teams,
                    seed=0,
                    iterations=500,
                    deadline=Deadline.after(9),
                    until_complete=until_complete,
                )
            assert rank_of(problem, plan) == pytest.approx(best), seed
            tried += 1
    assert tried > 5


def test_no_bound_passes_the_optimum():
    tight = 0
    for seed in range(90):
        problem = random_day(seed, goal=RoutingGoal.FEWEST_TEAMS, size=5)
        lost, _, teams, travel = best_rank(problem)
        if lost:
            continue
        bounds = find_bounds(problem, teams, 1.2 * travel, Deadline.after(9))
        assert 1 <= bounds.teams <= teams, seed
        assert 0 < bounds.least_travel(teams) <= travel + 1e-6, seed
        assert (
            bounds.least_travel(problem.most_teams)
            <= best_rank(replace(problem, goal=RoutingGoal.LEAST_TRAVEL))[3] + 1e-6
        )
        assert (
            0 < bounds.longest <= best_rank(replace(problem, goal=RoutingGoal.EVEN_DAYS))[1] + 1e-6
        ), seed
        tight += bounds.teams == teams
    assert tight > 25


@pytest.mark.parametrize("goal", GOALS)
def test_small_problems_come_with_a_proof(goal):
    for seed in range(6):
        problem = random_day(seed, goal, size=5)
        solution, best = solve_routes(problem, AUTOMATIC, effort(), cores=2), best_rank(problem)
        assert solution.is_most_served
        assert solution.bound == pytest.approx((best[2], best[3], best[1])[goal], rel=1e-5)


def test_jobs_at_one_address_that_take_no_time_are_still_driven_to():
    problem = random_day(0, goal=RoutingGoal.LEAST_TRAVEL, size=4)
    times = np.full((6, 6), 10.0)
    times[:4, :4] = 0
    problem = replace(problem, times=times, service=np.zeros(4), loads=np.zeros(4))
    assert solve_exactly(problem, effort()).travel == pytest.approx(20)


@pytest.mark.parametrize(
    ("changes", "plan", "complaint"),
    [
        ({}, [(0, 1), (1,)], "twice"),
        ({"most_teams": 1}, [(0,), (1,)], "more teams"),
        ({"kinds": [Kind(0, 510, 900, 0.5, 2)]}, [(0,)], "overloads"),
        ({"kinds": [Kind(0, 510, 511, math.inf, 2)]}, [(0,)], "overrun"),
        ({"closes": np.full(6, 510.0)}, [(0,)], "late"),
        ({"has_skills": np.zeros((1, 6), dtype=bool)}, [(0,)], "skill"),
        ({"lunch": Lunch(390, 510, 510)}, [(0,)], "overrun"),
    ],
)
def test_the_timetable_stops_a_plan_that_breaks_a_rule(changes, plan, complaint):
    with pytest.raises(AssertionError, match=complaint):
        timetable(
            replace(random_day(0, goal=RoutingGoal.FEWEST_TEAMS), **changes),
            [Route(0, jobs) for jobs in plan],
        )


@needs_data
@pytest.mark.parametrize(("name", "best"), [("CMT6", 555.43), ("C101", 827.3)])
def test_published_optima(name, best):
    solution = solve_routes(
        routing_problem(name, goal=RoutingGoal.LEAST_TRAVEL), AUTOMATIC, effort(seconds=4), cores=2
    )
    assert sum(day.travel for day in solution.days) == pytest.approx(best, abs=0.01)
    assert 0.6 * best < solution.bound <= best


def test_slack_in_even_days_is_spent_on_travel():
    problem = routing_problem("field-30-4", goal=RoutingGoal.EVEN_DAYS, teams=3)
    found = [
        solve_routes(replace(problem, slack=slack), AUTOMATIC, effort(), cores=2).days
        for slack in (0, 0.04)
    ]
    strict, loose = ([day.finish - day.start for day in days] for days in found)
    assert len(strict) == len(loose) == 3
    assert max(strict) <= max(loose) <= 1.04 * np.mean(loose)
    assert sum(loose) < sum(strict)


def test_a_seed_repeats_its_answer():
    problem = routing_problem("field-25-1", goal=RoutingGoal.FEWEST_TEAMS)
    first, second = (solve_routes(problem, AUTOMATIC, effort(), cores) for cores in (1, 2))
    assert first == second
