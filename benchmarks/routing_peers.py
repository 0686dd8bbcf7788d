"""The routing peers, called as their documentation shows. Both work in whole numbers.

Each gives nothing if it finds no plan that serves every job.
"""

import datetime

import numpy as np

from allocus.benchmarks.routing_cases import routing_case

# In the peers' units, so large that one team fewer outweighs any travel.
_TEAM_PRICE = 10**5


def _whole(case):
    """The times, service times, windows and shift in the peers' units."""
    size = len(case.loads)
    windows = np.tile([0, case.shift], (size, 1)) if case.windows is None else case.windows
    times, service, windows, shift = (
        np.round(np.multiply(each, case.scale)).astype(np.int64)
        for each in (case.times, case.service, windows, case.shift)
    )
    if case.is_open:
        times[:, 0] = 0
    return times, service.tolist(), windows.tolist(), int(shift)


def _singles(case):
    paired = {*case.deliveries, *case.deliveries.values()}
    return [at for at in range(1, len(case.loads)) if at not in paired]


def plain_pyvrp(name, seconds, fewest, seed):
    """One run, which takes one core."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    case = routing_case(name)
    times, service, windows, shift = _whole(case)
    loads = case.loads.tolist()
    ready = [0] * len(loads) if case.ready is None else (case.ready * case.scale).tolist()
    clients = [
        pyvrp.Client(
            at, [loads[at]], [], service[at], *windows[at] * case.is_timed, release_time=ready[at]
        )
        for at in _singles(case)
    ]
    shipments = [
        pyvrp.Shipment(a, b, *windows[a], service[a], *windows[b], service[b], amount=[loads[a]])
        for a, b in case.deliveries.items()
    ]
    teams = pyvrp.VehicleType(
        case.teams or len(loads),
        [case.capacity],
        fixed_cost=_TEAM_PRICE * fewest,
        reload_depots=[] if case.ready is None else [0],
        **({"tw_late": shift} if case.is_timed else {}),
    )
    locations = [pyvrp.Location(0, 0) for _ in loads]
    data = pyvrp.ProblemData(
        locations, clients, [pyvrp.Depot(0)], [teams], [times], [times], shipments=shipments
    )

    def solve():
        best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
        found = {"travel": best.distance() / case.scale, "teams": best.num_routes()}
        return found if best.is_feasible() else {}

    return solve


def vroom_at_its_best(name, seconds, fewest, cores):
    """At its highest exploration level. It stops sooner if its searches end."""
    import vroom

    case = routing_case(name)
    times, service, windows, shift = _whole(case)
    loads = case.loads.tolist()
    by_load, by_time = sum(loads) / case.capacity, sum(service) / shift
    given = vroom.Input()
    given.set_durations_matrix("car", times)
    hours = {"time_window": vroom.TimeWindow(0, shift)} if case.is_timed else {}
    costs = vroom.VehicleCosts(fixed=_TEAM_PRICE * fewest)
    for team in range(case.teams or int(1.5 * max(by_load, by_time)) + 15):
        given.add_vehicle(
            vroom.Vehicle(team, start=0, end=0, capacity=[case.capacity], costs=costs, **hours)
        )

    def visit(at):
        own = [vroom.TimeWindow(*windows[at])] * (case.windows is not None)
        return {"id": at, "location": at, "default_service": service[at], "time_windows": own}

    for at in _singles(case):
        given.add_job(vroom.Job(**visit(at), delivery=[loads[at]]))
    for pair in case.deliveries.items():
        steps = (vroom.ShipmentStep(**visit(at)) for at in pair)
        given.add_job(vroom.Shipment(*steps, amount=[loads[pair[0]]]))

    def solve():
        found = given.solve(5, cores, timeout=datetime.timedelta(seconds=seconds))
        teams = found.routes["vehicle_id"].nunique()
        travel = (found.summary.cost - teams * _TEAM_PRICE * fewest) / case.scale
        return {} if found.summary.unassigned else {"travel": travel, "teams": teams}

    return solve
