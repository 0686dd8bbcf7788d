"""The single-source capacitated location program, on some of the list entries, for HiGHS.

It is the strong formulation: besides the capacity rows, a row links each entry to its site.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array

from ...core.arrays import Flags, Ints, owners
from ...core.effort import Effort
from ...core.highs import BYTES_A_COEFFICIENT, Program, solve_program
from .layout import TINY, Layout
from .model import CapacityModel

_COEFFICIENTS_AN_ENTRY = 4.0
# The start must keep to the limit on the weight left out, however its sum is rounded.
_ROUNDING_MARGIN = 1 + 1e-9


def program_size(entries: int) -> float:
    """Estimate the memory, in bytes, that the program on this many entries takes."""
    return _COEFFICIENTS_AN_ENTRY * BYTES_A_COEFFICIENT * entries


def improve_by_program(
    model: CapacityModel,
    count: int | None,
    start: Layout,
    effort: Effort,
    *,
    allowed: Flags,
    serve_more: bool = False,
) -> tuple[Layout, float]:
    """Find the best plan on the `allowed` entries and those of `start`, and a bound on such plans.

    It minimises the weight left out if the model covers or `serve_more` is set. Otherwise it
    minimises the cost, and leaves out no more than `start` does.
    """
    in_start = start.site[owners(model.lists.starts)] == model.lists.sites
    entries = np.flatnonzero(allowed | in_start)
    if model.must_serve and not serve_more:
        left_out, _ = model.score(start)
        program = _serve_most(model, count, entries, most_left_out=left_out)
        costs = [model.lists.costs[entries], model.columns.opening, np.zeros(len(model.weights))]
        program = replace(program, costs=np.concatenate(costs))
    else:
        program = _serve_most(model, count, entries, most_left_out=np.inf)
    warm_start = np.concatenate([in_start[entries], start.is_open, start.site < 0]).astype(float)
    answer = solve_program(program, effort, warm_start)

    chosen = (warm_start if answer.values is None else answer.values) > 0.5
    is_used, is_open, _ = np.split(chosen, [len(entries), len(entries) + len(start.is_open)])
    layout = model.layout_of(is_open.copy(), entries[is_used])
    # HiGHS's tolerance can let a site overflow.
    is_better = (layout.room >= 0).all() and model.score(layout) <= model.score(start)
    return layout if is_better else start, answer.bound


def _serve_most(
    model: CapacityModel, count: int | None, entries: Ints, most_left_out: float
) -> Program:
    """Build the program that minimises the weight left out.

    Its variables say which entries are used, which sites are open and which points are unserved.
    """
    packing = model.packing
    point = owners(model.lists.starts)[entries]
    site = model.lists.sites[entries]
    size = len(entries)
    points, sites = len(model.weights), len(packing.capacity)
    of_point = csr_array((np.ones(size), (point, np.arange(size))), shape=(points, size))
    of_site = csr_array((np.ones(size), (site, np.arange(size))), shape=(sites, size))
    # Loads are measured in capacities, so that HiGHS's tolerance is the same for every site.
    shares = packing.loads[point] / np.maximum(packing.capacity[site], TINY)
    matrix = block_array(
        [
            # Each point uses one entry, or is unserved.
            [of_point, None, eye_array(points)],
            # An open site holds at most its capacity.
            [of_site @ diags_array(shares), -eye_array(sites), None],
            # An entry is used only if its site is open.
            [eye_array(size), -of_site.T, None],
            # The number of open sites, and the weight left out.
            [None, csr_array(np.ones((1, sites))), None],
            [None, None, csr_array(model.weights[None])],
        ]
    )
    fewest, most = (0, sites) if count is None else (count, count)
    return Program(
        costs=np.concatenate([np.zeros(size + sites), model.weights]),
        matrix=csr_array(matrix),
        row_lower=np.concatenate([np.ones(points), np.full(sites + size, -np.inf), [fewest, 0]]),
        row_upper=np.concatenate(
            [np.ones(points), np.zeros(sites + size), [most, most_left_out * _ROUNDING_MARGIN]]
        ),
        integer=np.arange(size + sites + points) < size + sites,
        lower=np.concatenate([np.zeros(size), packing.is_fixed, np.zeros(points)]),
    )
