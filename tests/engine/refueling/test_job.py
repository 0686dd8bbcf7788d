"""Every method, goal and option against enumeration."""

import numpy as np
import pytest
import shapely

from allocus.algorithms.engine.refueling import solve
from allocus.algorithms.errors import AllocusError
from allocus.algorithms.requests.refueling import RefuelingGoal, RefuelingMethod
from allocus.algorithms.requests.trips import TripKind
from allocus.tests.support.engine_cases import field
from allocus.tests.support.refueling_cases import Case

ONE_WAY = {"trip_kind": TripKind.ONE_WAY, "start_charge": 60, "end_charge": 25}
DETOUR, MIXED = {"detour": 30, "detour_extra": 20}, {"range_field": "range"}
SURVIVE, CAPACITY = {"survive_failure": True}, {"capacity_field": "capacity"}
OPTIONS = {
    "plain": {},
    "one way": ONE_WAY,
    "mixed fleet": MIXED,
    "survive": SURVIVE,
    "survive, one way": SURVIVE | ONE_WAY | MIXED,
    "detour": DETOUR,
    "detour, one way": DETOUR | ONE_WAY | MIXED,
    "detour, survive": DETOUR | SURVIVE | MIXED,
    "detour, survive, one way": DETOUR | SURVIVE | ONE_WAY,
}


def assert_right(case, goal, method=RefuelingMethod.AUTOMATIC):
    best, sign = case.optimum(goal), -1 if goal is RefuelingGoal.EVERY_TRIP else 1
    outcome = case.solve(goal, method=method)
    values, sites = outcome.values, field(outcome, "OUTPUT", "site_id")
    assert field(outcome, "PATHS", "served") == case.served(sites).tolist()
    assert sign * values["OBJECTIVE"] <= sign * best + 1e-6
    assert goal is not RefuelingGoal.WITH_COUNT or values["SITE_COUNT"] == case.count
    if method is RefuelingMethod.GREEDY:
        assert (values["BOUND"], values["STATUS"]) == (None, "feasible")
    elif method is RefuelingMethod.RESTRICTED:
        assert sign * values["BOUND"] >= sign * best - 1e-6
    else:
        assert (values["OBJECTIVE"], values["STATUS"]) == (pytest.approx(best), "optimal")


@pytest.mark.parametrize("seed", [0, 5])
@pytest.mark.parametrize("name", OPTIONS)
def test_the_exact_methods_agree_with_enumeration_and_the_others_stay_within_it(seed, name):
    case = Case(seed, **OPTIONS[name])
    for method in RefuelingMethod:
        if method is not RefuelingMethod.EXPANDED or not ("detour" in name or "survive" in name):
            for goal in RefuelingGoal:
                assert_right(case, goal, method)


@pytest.mark.parametrize("name", OPTIONS)
def test_the_automatic_method_proves_the_optimum(name):
    for seed in range(14, 26):
        case = Case(seed, **OPTIONS[name])
        assert_right(case, RefuelingGoal(seed % 3))


@pytest.mark.parametrize("name", [name for name in OPTIONS if "detour" not in name])
def test_cover_sets_that_are_found_as_needed_give_the_same_optimum(name, monkeypatch):
    monkeypatch.setattr(solve, "_MOST_VISITS_LISTED", 0)
    for seed in range(6):
        assert_right(Case(seed, **OPTIONS[name]), RefuelingGoal(seed % 3))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("options", [{}, ONE_WAY | MIXED, DETOUR, DETOUR | ONE_WAY])
def test_capacities_agree_with_a_linear_program_for_each_plan(seed, options):
    case, goal = Case(seed, **options, **CAPACITY), RefuelingGoal(seed % 3)
    case.capacities *= 2 if goal is RefuelingGoal.EVERY_TRIP else 1
    case.count = min(case.count, 3)
    best = case.optimum(goal)
    if best is None:
        with pytest.raises(AllocusError, match="too little capacity"):
            case.solve(goal)
        return
    outcome = case.solve(goal)
    assert (outcome.values["OBJECTIVE"], outcome.values["STATUS"]) == (
        pytest.approx(best, 1e-5),
        "optimal",
    )
    stops = np.array(field(outcome, "OUTPUT", "stops"))
    assert (stops <= case.capacities[field(outcome, "OUTPUT", "site_id")] + 1e-6).all()
    vehicles, counts = (field(outcome, "PATHS", name) for name in ("vehicles", "stop_count"))
    assert sum(vehicles) == pytest.approx(case.flows.sum(), 1e-5)
    assert sum(v * (n or 0) for v, n in zip(vehicles, counts)) == pytest.approx(stops.sum())


@pytest.mark.parametrize("options", [{}, ONE_WAY, SURVIVE, DETOUR | MIXED, CAPACITY])
def test_phases_are_nested_and_serve_the_most_in_all(options):
    losses = []
    for seed in range(2 if options is CAPACITY else 6):
        case = Case(seed, **options)
        outcome, best = case.solve(phases="1, 2 4"), case.nested_optimum([1, 2, 4])
        built = dict(zip(*(field(outcome, "OUTPUT", name) for name in ("site_id", "phase"))))
        plans = [
            [site for site, own in built.items() if own and own <= phase] for phase in (1, 2, 3)
        ]
        assert [*map(len, plans)] == [1, 2, 4]
        values = outcome.values
        assert values["OBJECTIVE"] == pytest.approx(sum(map(case.flow, plans)), 1e-5)
        assert values["FLOW_SERVED"] == pytest.approx(case.flow(plans[-1]), 1e-5)
        assert values["BOUND"] >= best * (1 - 1e-6)
        if options is not CAPACITY:
            assert (values["OBJECTIVE"], values["STATUS"]) == (pytest.approx(best), "optimal")
        alone = sum(case.nested_optimum([size]) for size in (1, 2, 4))
        losses.append(values["NESTING_LOSS"])
        assert losses[-1] == pytest.approx(100 * (1 - values["OBJECTIVE"] / alone), abs=1e-3)
    assert options is CAPACITY or max(losses) > 0


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("options", [DETOUR, DETOUR | ONE_WAY])
def test_a_detour_is_the_shortest_there_is_and_is_drawn_through_its_stops(seed, options):
    case = Case(seed, **options)
    case.count = 4
    outcome = case.solve()
    sites, paths = set(field(outcome, "OUTPUT", "site_id")), outcome.tables["PATHS"]
    lengths = field(outcome, "PATHS", "round_trip" if case.is_round else "length")
    extras, stops = (field(outcome, "PATHS", name) for name in ("detour", "stops"))
    for row in np.flatnonzero(field(outcome, "PATHS", "served")):
        (start, end), line = case.trips[row], shapely.from_wkb(paths.shapes[row])
        least = min(length for nodes, length in case.stops[row] if {*nodes} <= sites)
        usual = case.apart[start][end] + case.is_round * case.apart[end][start]
        assert (lengths[row], extras[row]) == pytest.approx((least, least - usual), abs=1e-6)
        nodes = [int(np.argmin(np.hypot(*(case.xy - xy).T))) for xy in line.coords]
        steps = [step for step in zip(nodes, nodes[1:]) if step[0] != step[1]]
        assert sum(case.graph.edges[step]["weight"] for step in steps) == pytest.approx(least)
        assert {*map(int, filter(None, stops[row].split(", ")))} <= {*nodes}


@pytest.mark.parametrize("options", [{}, DETOUR, ONE_WAY])
def test_the_curve_and_the_flow_lost_by_closing_each_station(options):
    case = Case(4, **options)
    outcome = case.solve(curve=True, curve_max=4)
    sites, total = field(outcome, "OUTPUT", "site_id"), outcome.values["OBJECTIVE"]
    best = []
    for case.count in range(5):
        best.append(case.optimum(RefuelingGoal.WITH_COUNT))
    assert field(outcome, "CURVE", "objective") == pytest.approx(best)
    case.existing = []
    lost = [total - case.flow(set(sites) - {site}) for site in sites]
    assert field(outcome, "OUTPUT", "flow_lost") == pytest.approx(lost)
    counts = [each or 0 for each in field(outcome, "PATHS", "stop_count")]
    assert sum(field(outcome, "OUTPUT", "stops")) == pytest.approx(case.flows @ counts)
