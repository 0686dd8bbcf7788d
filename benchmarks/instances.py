"""Readers for the public instances, shared by the benchmarks and the tests."""

from __future__ import annotations

import csv
import gzip
import json
import os
from pathlib import Path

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


def logit_pulls(name: str, beta: float, alpha: float) -> np.ndarray:
    """Each customer's pull to each site over that to the competitor. Every weight is one."""
    with gzip.open(DATA / "siting_market_share" / f"{name}.data.gz", "rt") as file:
        lines = file.read().splitlines()
    sites = int(lines[0].split()[1])
    rival, *own = (np.array(line.split(), dtype=float) for line in lines[2 : 3 + sites])
    # The file has its costs negated.
    return np.ascontiguousarray(np.exp(beta * (np.array(own) - alpha * rival)).T)
