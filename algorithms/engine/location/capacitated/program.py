"""The integer program for siting with capacities, on some of the list entries."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from ...core.arrays import Flags, owners
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, Program, solve_program
from .capacity_kernels import Layout
from .model import CapacityModel


def program_size(entries: int) -> float:
    return 4.0 * BYTES_A_COEFFICIENT * entries


def improve_by_program(
    model: CapacityModel,
    count: int | None,
    use: Flags,
    start: Layout,
    effort: Effort,
    *,
    serve_more: bool = False,
) -> tuple[Layout, float]:
    """The best plan on the entries in `use` and those of `start`, and a bound for such plans.

    It minimises the weight left out if the model covers or `serve_more` is set, and else the cost
    of leaving out no more than `start` does.
    """
    lists, packing = model.lists, model.packing
    in_start = start.site[owners(lists.starts)] == lists.sites
    entries = np.flatnonzero(use | in_start)
    point, site = owners(lists.starts)[entries], lists.sites[entries]
    size, points, sites = len(entries), len(model.weights), len(packing.capacity)
    of_point = csr_array((np.ones(size), (point, np.arange(size))), shape=(points, size))
    of_site = csr_array((np.ones(size), (site, np.arange(size))), shape=(sites, size))
    # Loads are measured in capacities, so that HiGHS's tolerance is the same for every site.
    shares = packing.loads[point] / np.maximum(packing.capacity[site], 1e-300)
    by_cost = model.must_serve and not serve_more
    left_out = model.score(start)[0] if by_cost else np.inf

    # Variables: entries, sites, unserved points. Rows: one site a point, capacity, links, limits.
    matrix = block_array(
        [
            [of_point, None, eye_array(points)],
            [of_site @ diags_array(shares), -eye_array(sites), None],
            [eye_array(size), -of_site.T, None],
            [None, csr_array(np.ones((1, sites))), None],
            [None, None, csr_array(model.weights[None])],
        ]
    )
    opened = (0, sites) if count is None else (count, count)
    program = Program(
        costs=np.concatenate([np.zeros(size + sites), model.weights]),
        matrix=csr_array(matrix),
        row_lower=np.concatenate([np.ones(points), np.full(sites + size, -np.inf), [opened[0], 0]]),
        row_upper=np.concatenate(
            [np.ones(points), np.zeros(sites + size), [opened[1], left_out * (1 + 1e-9)]]
        ),
        integer=np.arange(size + sites + points) < size + sites,
        lower=np.concatenate([np.zeros(size), packing.is_fixed, np.zeros(points)]),
    )
    if by_cost:
        costs = np.concatenate([lists.costs[entries], model.columns.opening, np.zeros(points)])
        program = replace(program, costs=costs)
    first = np.concatenate([in_start[entries], start.is_open, start.site < 0]).astype(float)
    answer = solve_program(program, effort, first)
    chosen = (first if answer.values is None else answer.values) > 0.5
    layout = model.layout_of(chosen[size : size + sites].copy(), entries[chosen[:size]])
    is_better = (layout.room >= 0).all() and model.score(layout) <= model.score(start)
    return layout if is_better else start, answer.bound
