import re
import time

import pytest

from allocus.algorithms.engine.core.effort import Effort
from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.engine.routing.solve import solve_groups
from allocus.algorithms.requests.base import SearchRequest
from allocus.algorithms.requests.routing import RoutingGoal, RoutingMethod
from allocus.tests.support.route_cases import random_day


def begun(seconds_ago):
    said = []
    run = Run(
        lambda kind, text: kind == "info" and said.append(text),
        started=time.monotonic() - seconds_ago,
    )
    run.phase("Choosing sites", 50, 80)
    return Effort.start(run, SearchRequest(time_limit=600)), said


@pytest.mark.parametrize(("spent", "left"), [(0, 600), (200, 400), (900, 300)])
def test_the_limit_counts_from_the_start_of_the_run_and_the_search_gets_half(spent, left):
    effort, said = begun(spent)
    assert effort.deadline.left == pytest.approx(left, abs=5)
    assert bool(said) == (spent > 300)


@pytest.mark.parametrize("values", [(200, 150), (-150, -200)])
def test_the_log_shows_the_best_answer_the_gap_and_the_stage(values):
    effort, said = begun(100)
    effort.quiet().show(1, 1)
    effort.show(*values)
    best, bound = map(abs, values)
    (line,) = said
    assert re.fullmatch(
        rf"Best so far {best}; bound {bound}; gap 25 %. Choosing sites, 10\d s of 600.", line
    )


def test_a_search_for_routes_shows_its_best_plan():
    effort, said = begun(100)
    problem = random_day(0, RoutingGoal.LEAST_TRAVEL, 60)
    solve_groups([problem], RoutingMethod.AUTOMATIC, effort.share(0.002))
    assert re.match(r"Best so far \d+ routes? with [\d,.]+ min of travel. Choosing", said[0])
