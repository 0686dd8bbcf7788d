import math
from dataclasses import replace

import numpy as np
import pytest

from allocus.algorithms.engine.core.run import Deadline
from allocus.algorithms.engine.routing.check import timetable
from allocus.algorithms.engine.routing.problem import RELOAD, Fleet, Kind, Lunch, Route
from allocus.algorithms.engine.routing.solve import solve_routes
from allocus.algorithms.engine.routing.solvers.bounding import Bounding
from allocus.algorithms.engine.routing.solvers.enumeration import solve_by_enumeration
from allocus.algorithms.engine.routing.solvers.evolution import Evolution
from allocus.algorithms.engine.routing.solvers.iterated import can_express, iterated_local_search
from allocus.algorithms.engine.routing.solvers.partitioning import recombine
from allocus.algorithms.engine.routing.solvers.pool import Pool
from allocus.algorithms.engine.routing.solvers.program import solve_exactly
from allocus.algorithms.engine.routing.solvers.search import Search
from allocus.algorithms.requests.routing import RoutingGoal, RoutingMethod
from allocus.benchmarks.on_engine import routing_problem
from allocus.tests.support.data import needs_data
from allocus.tests.support.engine_cases import effort
from allocus.tests.support.route_cases import best_rank, random_day, random_week, rank_of

GOALS = list(RoutingGoal)
AUTOMATIC = RoutingMethod.AUTOMATIC
PAIR = {"deliveries": np.array([1, -1, -1, -1, -1, -1]), "service": np.zeros(6)}


def cases(goal, days, weeks, size=5):
    """Plain problems, and ones with the rules of a week."""
    plain = [(f"day {seed}", random_day(seed, goal, size)) for seed in range(days)]
    rich = [(f"week {seed}", random_week(seed, goal, size)) for seed in range(weeks)]
    return [(name, problem) for name, problem in plain + rich if problem.size]


@pytest.mark.parametrize("goal", GOALS)
def test_the_search_equals_enumeration(goal):
    missed = []
    for name, problem in cases(goal, 0, 40) + cases(goal, 24, 0, size=6):
        search, deadline = Search(problem, 0, cores=1), Deadline.after(60)
        search.warm_up(deadline)
        if goal == RoutingGoal.FEWEST_TEAMS:
            search.reduce_fleet(deadline, Fleet(1, 1))
        Evolution(search).run(deadline)
        assert tuple(search.rank) == pytest.approx(rank_of(problem, search.plan))
        assert len(timetable(problem, search.plan)) == len(search.plan)
        missed += [name] * (not np.allclose(search.rank, best_rank(problem)))
    # Insertion cannot reach a few plans of lopsided tables. Problems so small are solved exactly.
    assert len(missed) <= 2
    assert all(name.startswith("week") for name in missed)


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("method", [solve_exactly, solve_by_enumeration])
def test_the_exact_methods_equal_enumeration(method, goal):
    found = cases(goal, 0, 45)
    if method is solve_exactly:
        found = [
            (name, replace(each, is_open=name[-1] in "27")) for name, each in cases(goal, 20, 0)
        ]
    for name, problem in found:
        proof, best = method(problem, effort()), best_rank(problem)
        assert rank_of(problem, [[], *proof.plans][-1]) == pytest.approx(tuple(best)), name
        assert proof.is_most_served
        assert proof.is_complete
        expected = (best.busiest, 0, best.longest)[goal], best.travel
        assert (proof.bound, proof.travel) == pytest.approx(expected, abs=1e-4), name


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
    tight_teams = tight_travel = 0
    for name, problem in cases(RoutingGoal.LEAST_TRAVEL, 40, 80):
        search = Search(problem, 0, cores=1)
        if search.rank.lost:
            continue
        fewest, least, even = (best_rank(replace(problem, goal=goal)) for goal in GOALS)
        bounding = Bounding(search, stop_gap=0)
        bounding.tighten(Deadline.after(9))
        bounds = bounding.quick(Deadline.after(9))
        assert 1 <= bounds.fleet.teams <= fewest.busiest, name
        assert bounds.fleet.teams <= bounds.fleet.routes <= fewest.teams, name
        assert bounds.least_travel(fewest.teams) <= fewest.travel + 1e-6, name
        assert 0 < bounds.least_travel(problem.most_routes) <= least.travel + 1e-6, name
        assert 0 < bounds.longest <= even.longest + 1e-6, name
        tight_teams += bounds.fleet.teams == fewest.busiest
        tight_travel += bounds.least_travel(problem.most_routes) > 0.999 * least.travel
    assert min(tight_teams, tight_travel) > 15


@pytest.mark.parametrize("goal", GOALS)
def test_small_problems_come_with_a_proof(goal):
    for name, problem in cases(goal, 6, 20):
        solution, best = solve_routes(problem, AUTOMATIC, effort(), cores=2), best_rank(problem)
        assert solution.is_most_served
        expected = (best.busiest, best.travel, best.longest)[goal]
        assert solution.bound == pytest.approx(expected, rel=1e-5), name
        assert solution.least_routes == best.teams or goal != RoutingGoal.FEWEST_TEAMS, name


def test_recombining_finds_a_plan_that_no_run_had():
    problem = routing_problem("field-25-1", goal=RoutingGoal.LEAST_TRAVEL)
    best = [day.route for day in solve_routes(problem, AUTOMATIC, effort(), cores=2).days]
    alone = [Route(0, (job,)) for job in range(problem.size)]
    fleet = Fleet(problem.size, problem.size)
    found = recombine(
        problem, alone, Pool.of(problem, best), fleet=fleet, most_columns=99, effort=effort()
    )
    assert sorted(found) == sorted(best)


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
        ({"days": 2, "patterns": [((0, 1),)] * 6}, [(0,)], "days that it does not allow"),
        ({"days": 2, "patterns": [((1,),)] * 6}, [(0,)], "days that it does not allow"),
        ({}, [(0, RELOAD, 1)], "reload, which is not allowed"),
        ({"reload_time": 0.0}, [(0, RELOAD)], "trip with no job"),
        ({"reload_time": 390.0}, [(0, RELOAD, 1)], "overrun"),
        ({"ready": np.full(6, 890.0)}, [(0,)], "overrun"),
        (PAIR, [(1, 0)], "swaps"),
        (PAIR, [(0,), (1,)], "parts a pickup"),
        ({**PAIR, "reload_time": 0.0}, [(0, RELOAD, 1)], "parts a pickup"),
        ({**PAIR, "loads": np.array([7.0, 0, 7, 0, 0, 0])}, [(0, 1, 2)], "overloads"),
    ],
)
def test_the_timetable_stops_a_plan_that_breaks_a_rule(changes, plan, complaint):
    with pytest.raises(AssertionError, match=complaint):
        timetable(
            replace(random_day(0, goal=RoutingGoal.FEWEST_TEAMS), **changes),
            [Route(0, jobs) for jobs in plan],
        )


@needs_data
@pytest.mark.parametrize(
    ("name", "best"),
    [("CMT6", 555.43), ("C101", 827.3), ("lc101", 828.94), ("C1", 416.06), ("p16", 2875.24)],
)
def test_published_optima(name, best):
    solution = solve_routes(
        routing_problem(name, goal=RoutingGoal.LEAST_TRAVEL), AUTOMATIC, effort(seconds=4), cores=2
    )
    assert sum(day.travel for day in solution.days) == pytest.approx(best, abs=0.01)
    assert 0.85 * best < solution.bound <= best + 0.01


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
