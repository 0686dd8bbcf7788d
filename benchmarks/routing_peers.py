"""The routing peers, called as their documentation shows. Both work in whole numbers."""

import numpy as np

from allocus.benchmarks import instances

# So large that one team fewer outweighs any travel.
_TEAM_PRICE = 10**7


def _whole(name):
    given = instances.routing_case(name)
    scale, size = given["scale"], len(given["loads"])
    windows = (
        np.tile([0, given["shift"]], (size, 1)) if given["windows"] is None else given["windows"]
    )
    times, service, windows, shift = (
        np.round(np.multiply(each, scale)).astype(np.int64)
        for each in (given["times"], given["service"], windows, given["shift"])
    )
    return given, times, service.tolist(), windows.tolist(), int(shift)


def plain_pyvrp(name, seconds, fewest):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    given, times, service, windows, shift = _whole(name)
    is_timed, places = shift < 10**7, range(len(times))
    clients = [
        pyvrp.Client(at, [int(given["loads"][at])], [], service[at], *windows[at] * is_timed)
        for at in places[1:]
    ]
    limits = {"tw_late": shift} if is_timed else {}
    teams = pyvrp.VehicleType(
        len(clients), [given["capacity"]], fixed_cost=_TEAM_PRICE // 100 * fewest, **limits
    )
    locations = [pyvrp.Location(0, 0) for _ in places]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], [teams], [times], [times])

    def solve():
        best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
        found = {"travel": best.distance() / given["scale"], "teams": best.num_routes()}
        return found if best.is_feasible() else {}

    return solve


def guided_local_search(name, seconds, fewest):
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    given, times, service, windows, shift = _whole(name)
    by_load, by_time = given["loads"].sum() / given["capacity"], sum(service) / shift
    count = min(int(2.5 * max(by_load, by_time)) + 20, len(times))
    manager = pywrapcp.RoutingIndexManager(len(times), count, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(times.tolist()))
    model.SetFixedCostOfAllVehicles(_TEAM_PRICE * fewest)
    if given["loads"].any():
        loads = model.RegisterUnaryTransitVector(given["loads"].tolist())
        model.AddDimension(loads, 0, given["capacity"], True, "load")
    if shift < 10**7:
        spent = model.RegisterTransitMatrix((times + np.array(service)[:, None]).tolist())
        model.AddDimension(spent, shift * (given["windows"] is not None), shift, True, "time")
        for place in range(1, len(times)):
            model.GetDimensionOrDie("time").CumulVar(manager.NodeToIndex(place)).SetRange(
                *windows[place]
            )
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    settings.time_limit.seconds = seconds

    def solve():
        found = model.SolveWithParameters(settings)
        if found is None:
            return {}
        teams = sum(model.IsVehicleUsed(found, team) for team in range(count))
        travel = found.ObjectiveValue() - teams * _TEAM_PRICE * fewest
        return {"travel": travel / given["scale"], "teams": teams}

    return solve
