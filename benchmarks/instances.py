"""Readers for the public instances, shared by the benchmarks and the tests."""

from __future__ import annotations

import csv
import gzip
import json
import os
from pathlib import Path
from typing import Any

import numpy as np

DATA = Path(os.environ.get("ALLOCUS_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))


def references(folder: str) -> list[dict[str, str]]:
    with (DATA / folder / "reference.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def orlib_edges(name: str) -> tuple[int, dict[tuple[int, int], int], int]:
    """Nodes, edge costs and p. Where an edge repeats, the last one counts."""
    numbers = [int(word) for word in (DATA / "pmedian_orlib" / f"{name}.txt").read_text().split()]
    triples = zip(numbers[3::3], numbers[4::3], numbers[5::3])
    edges = {(min(a, b) - 1, max(a, b) - 1): cost for a, b, cost in triples}
    return numbers[0], edges, numbers[2]


def orlib_grid(name: str) -> tuple[np.ndarray, int]:
    """All shortest-path costs, and p."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import dijkstra

    size, edges, count = orlib_edges(name)
    graph = coo_array((list(edges.values()), tuple(np.array(list(edges)).T)), shape=(size, size))
    return dijkstra(graph.tocsr(), directed=False), count


def tsplib_points(name: str) -> np.ndarray:
    text = (DATA / "pmedian_tsplib" / f"{name}.tsp").read_text()
    words = text.split("NODE_COORD_SECTION")[1].replace("EOF", "").split()
    return np.array(words, dtype=float).reshape(-1, 3)[:, 1:]


def capacitated(name: str) -> tuple[np.ndarray, np.ndarray, int, float]:
    """Costs, loads, p and the capacity of every site."""
    numbers = np.array((DATA / "pmedian_capacitated" / f"{name}.txt").read_text().split(), float)
    _, x, y, loads = numbers[5:].reshape(-1, 4).T
    costs = np.floor(np.hypot(x[:, None] - x, y[:, None] - y))
    return costs, loads.copy(), int(numbers[3]), numbers[4]


def uncapacitated(name: str) -> tuple[np.ndarray, np.ndarray]:
    """Costs with a row for each customer, and the sites' fixed costs."""
    path = DATA / "uflp_orlib" / f"{name}.txt"
    raw = path.read_bytes() if path.exists() else gzip.decompress(Path(f"{path}.gz").read_bytes())
    words = raw.split()
    sites = int(words[0])
    fixed = np.array(words[3 : 2 + 2 * sites : 2], dtype=float)
    costs = np.array(words[2 + 2 * sites :], dtype=float).reshape(-1, sites + 1)[:, 1:]
    return costs, fixed


def census_graph(name: str) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of neighbours once, and the populations."""
    path = DATA / "districting" / "us2010" / f"{name}_graph.json.gz"
    graph = json.loads(gzip.decompress(path.read_bytes()))
    index = {node["id"]: slot for slot, node in enumerate(graph["nodes"])}
    pairs = [(a, index[b["id"]]) for a, others in enumerate(graph["adjacency"]) for b in others]
    people = np.array([node["TOTPOP"] for node in graph["nodes"]], dtype=float)
    return np.array([(a, b) for a, b in pairs if a < b]), people


def routing(name: str) -> dict[str, Any]:
    """A routing instance with its depot first. Times follow its own set's rounding."""
    import vrplib

    (path,) = (each for each in DATA.glob(f"vrp_*/{name}.*") if each.suffix != ".sol")
    form = "solomon" if path.suffix == ".txt" else "vrplib"
    given = vrplib.read_instance(path, form, compute_edge_weights=False)
    xy = given["node_coord"].astype(float)
    times, scale = np.hypot(*(xy[:, None] - xy).T), 1000
    if path.parent.name == "vrp_capacitated":
        times, scale = times.round(), 1
    if path.parent.name == "vrp_time_windows":
        times, scale = np.floor(10 * times) / 10, 10
    windows = given.get("time_window", np.tile([0, 10**7], (len(xy), 1))).astype(float)
    service = np.append(0.0, np.broadcast_to(given.get("service_time", 0), len(xy))[1:])
    return {
        "times": times,
        "scale": scale,
        "service": service,
        "windows": windows if "time_window" in given else None,
        "loads": given["demand"],
        "capacity": int(given["capacity"]),
        "shift": float(given.get("distance", windows[0, 1])),
    }


def field_day(size: int, seed: int) -> dict[str, Any]:
    """Generated jobs of 10 to 60 minutes round a few centres, in the form of `routing`."""
    random = np.random.default_rng(seed)
    centres = random.uniform(0, 60, (6, 2))
    xy = random.normal(random.choice(centres, size + 1), random.choice([3, 10], (size + 1, 1)))
    xy[0] = 30
    times = np.hypot(*(xy[:, None] - xy).T) * random.uniform(1, 1.1, (size + 1, size + 1))
    service = np.append(0.0, random.integers(2, 13, size) * 5)
    loads = np.zeros(size + 1, dtype=int)
    given = {"times": times.round(2), "scale": 100, "service": service, "windows": None}
    return {**given, "loads": loads, "capacity": 1, "shift": 540.0}


def routing_case(name: str) -> dict[str, Any]:
    """A public instance, or a generated one named as `field-SIZE-SEED`."""
    return field_day(*map(int, name.split("-")[1:])) if name.startswith("field") else routing(name)


def logit_pulls(name: str, beta: float, alpha: float) -> np.ndarray:
    """Each customer's pull to each site over that to the competitor. Every weight is one."""
    with gzip.open(DATA / "siting_market_share" / f"{name}.data.gz", "rt") as file:
        lines = file.read().splitlines()
    sites = int(lines[0].split()[1])
    rival, *own = (np.array(line.split(), dtype=float) for line in lines[2 : 3 + sites])
    # The file has its costs negated.
    return np.ascontiguousarray(np.exp(beta * (np.array(own) - alpha * rival)).T)
