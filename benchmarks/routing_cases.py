"""The routing instances, in one form for Allocus and for the peers. The depot is place 0."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from allocus.benchmarks.instances import DATA, references

_NO_LIMIT = 10**7
# Each folder's column of reference values.
_BEST = {"vrp_periodic": "solution_cost"}


@dataclass(frozen=True)
class Case:
    """Times follow the set's own rounding, and are whole numbers or nearly so times `scale`."""

    times: np.ndarray
    scale: int
    service: np.ndarray
    loads: np.ndarray
    capacity: int
    shift: float = _NO_LIMIT
    windows: np.ndarray | None = None
    # On each day, if the set limits them.
    teams: int | None = None
    # Each pickup's delivery. Both have the load.
    deliveries: dict[int, int] = field(default_factory=dict)
    # Given only where teams may reload.
    ready: np.ndarray | None = None
    is_open: bool = False
    days: int = 1
    patterns: tuple = ()

    @property
    def is_timed(self) -> bool:
        return self.shift < _NO_LIMIT


def best_known(folder: str) -> dict[str, float]:
    """The reference value of each instance of a set."""
    column = _BEST.get(folder, "best_known")
    return {
        each["instance"]: float(each[column] or each["value_in_comment"])
        for each in references(folder)
    }


def routing_case(name: str) -> Case:
    """A public instance, or a generated one named as `field-SIZE-SEED`."""
    if name.startswith("field"):
        return _field_day(*map(int, name.split("-")[1:]))
    (path,) = (each for each in DATA.glob(f"vrp_*/{name}.*") if each.suffix in (".vrp", ".txt"))
    readers = {"vrp_pickup_delivery": _pickup_delivery, "vrp_periodic": _periodic}
    return readers.get(path.parent.name, _vrplib)(path)


def _distances(xy):
    return np.hypot(*(xy[:, None] - xy).T)


def _vrplib(path):
    import vrplib

    folder = path.parent.name
    form = "solomon" if path.suffix == ".txt" else "vrplib"
    given = vrplib.read_instance(path, form, compute_edge_weights=False)
    times, scale = _distances(given["node_coord"].astype(float)), 1000
    if folder == "vrp_capacitated":
        times, scale = times.round(), 1
    if folder in ("vrp_time_windows", "vrp_multi_trip"):
        times, scale = np.floor(10 * times) / 10, 10
    windows = given["time_window"].astype(float) if "time_window" in given else None
    return Case(
        times=times,
        scale=scale,
        service=np.append(0.0, np.broadcast_to(given.get("service_time", 0), len(times))[1:]),
        loads=given["demand"],
        capacity=int(given["capacity"]),
        shift=float(given.get("distance", _NO_LIMIT if windows is None else windows[0, 1])),
        windows=windows,
        teams=int(given["vehicles"]) if folder in ("vrp_multi_trip", "vrp_open") else None,
        ready=given.get("release_time"),
        is_open=folder == "vrp_open",
    )


def _pickup_delivery(path):
    """Li and Lim's format. The fleet is that of the best plan known."""
    first, *lines = (line.split() for line in path.read_text().splitlines() if line.strip())
    table = np.array(lines, dtype=float)
    (known,) = (each for each in references(path.parent.name) if each["instance"] == path.stem)
    return Case(
        times=_distances(table[:, 1:3]),
        scale=1000,
        service=table[:, 6],
        loads=np.abs(table[:, 3]).astype(int),
        capacity=int(first[1]),
        shift=table[0, 5],
        windows=table[:, 4:6],
        teams=int(known["best_known_vehicles"]),
        deliveries={at: int(delivery) for at, delivery in enumerate(table[:, 8]) if delivery},
    )


def _periodic(path):
    """Cordeau's format, in which a pattern is a binary number with day 1 as its highest bit."""
    first, *lines = (line.split() for line in path.read_text().splitlines() if line.strip())
    teams, days = int(first[1]), int(first[3])
    table = np.array([line[:5] for line in lines[days:]], dtype=float)

    def days_in(code):
        return tuple(day for day in range(days) if int(code) >> (days - 1 - day) & 1)

    return Case(
        times=_distances(table[:, 1:3]),
        scale=1000,
        service=table[:, 3],
        loads=table[:, 4].astype(int),
        capacity=int(lines[0][1]),
        shift=float(lines[0][0]) or _NO_LIMIT,
        teams=teams,
        days=days,
        patterns=tuple(tuple(map(days_in, line[7:])) for line in lines[days + 1 :]),
    )


def _field_day(size, seed):
    """Generated jobs of 10 to 60 minutes round a few centres."""
    random = np.random.default_rng(seed)
    centres = random.uniform(0, 60, (6, 2))
    xy = random.normal(random.choice(centres, size + 1), random.choice([3, 10], (size + 1, 1)))
    xy[0] = 30
    times = _distances(xy) * random.uniform(1, 1.1, (size + 1, size + 1))
    service = np.append(0.0, random.integers(2, 13, size) * 5)
    loads = np.zeros(size + 1, dtype=int)
    return Case(times.round(2), 100, service, loads, capacity=1, shift=540.0)
