"""The layers of a siting job, read, checked and joined to their travel costs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Union

import numpy as np

from ....errors import AllocusError
from ....requests.sites import Curve
from ....requests.siting import (
    AttendanceRequest,
    Capacities,
    FixedChargeRequest,
    MarketShareRequest,
    MaxCoverageRequest,
    PCenterRequest,
    PMedianRequest,
    RobustPMedianRequest,
    ServesAll,
    SetCoverRequest,
    TravelDirection,
)
from ....tables import Table
from ...core.arrays import Floats
from ...core.run import Run
from ...costs.faded import Fading
from ...costs.travel import read_travel
from ...inputs.numbers import read_weights
from ..problem import Scenario, SitingProblem
from .candidates import choose_candidates
from .capacities import read_capacities, require_enough_capacity
from .market import read_market
from .scenarios import read_scenario_weights, read_scenarios
from .sites import read_site_costs, read_site_ids, require_candidates, warn_of_site_faults

ToolRequest = Union[
    PMedianRequest,
    FixedChargeRequest,
    MaxCoverageRequest,
    SetCoverRequest,
    PCenterRequest,
    RobustPMedianRequest,
    MarketShareRequest,
    AttendanceRequest,
]
# A radius or cut-off is stretched by this factor, since a sum of road lengths is rounded.
_LIMIT_MARGIN = 1 + 1e-10


@dataclass(frozen=True)
class Inputs:
    """The user's layers, and the problem that they pose. `site_ids` has an id for each place."""

    demand: Table
    candidates: Table
    existing: Table | None
    site_ids: list[Any]
    problem: SitingProblem
    # Only the robust p-median has these, each with its own variant of the problem.
    scenarios: list[Scenario] = field(default_factory=list)
    competitors: Table | None = None


def read_inputs(run: Run, request: ToolRequest) -> Inputs:
    """Read the demand, the sites and the travel between them, and state the tool's problem."""
    if isinstance(request, RobustPMedianRequest):
        weights = read_scenario_weights(run, request)
        inputs = _read_layers(run, request, weights[0])
        inputs = _narrowed(run, request, inputs, np.mean([w / w.sum() for w in weights], axis=0))
        return replace(inputs, scenarios=read_scenarios(run, request, inputs.problem, weights))
    inputs = _read_layers(
        run, request, _read_demand_weights(run, request.demand, request.weight_field)
    )
    inputs = _narrowed(run, request, inputs, inputs.problem.weights)
    if isinstance(request, PCenterRequest):
        # Its search computes the costs as it goes.
        return inputs
    problem = _with_tool_terms(run, inputs, request)
    run.phase("Computing costs", 25, 50)
    if isinstance(request, Capacities) and request.has_capacities:
        capacities = read_capacities(run, request, inputs.candidates, problem.weights)
        problem = replace(problem, capacities=capacities)
        require_enough_capacity(inputs.demand, problem, problem.count)
    return replace(inputs, problem=problem)


def _narrowed(run: Run, request: ToolRequest, inputs: Inputs, weights: Floats) -> Inputs:
    """Leave out the demand on scraps of road, and the candidates that are too many or too near."""
    problem = inputs.problem
    if problem.count == 0 and not (isinstance(request, Curve) and request.curve):
        return inputs
    leaves_scraps = isinstance(request, ServesAll) and not request.serve_islands
    if leaves_scraps and request.travel.network is not None and problem.count != 0:
        from .scraps import leave_out_scraps  # loads the road modules

        problem = leave_out_scraps(run, inputs.demand, problem, weights)
    if request.candidates is None and problem.count != 0 and _has_like_candidates(request):
        lists_all = isinstance(request, RobustPMedianRequest) or (
            isinstance(request, Capacities) and request.has_capacities
        )
        problem = choose_candidates(run, problem, weights, seed=request.seed, lists_all=lists_all)
    if request.min_spacing:
        from .spacing import with_spacing

        problem = with_spacing(run, inputs.candidates, problem, request.min_spacing)
    return replace(inputs, problem=problem)


def _has_like_candidates(request: ToolRequest) -> bool:
    """Tell whether a candidate does about as well as its neighbour, so that a sample will do."""
    if isinstance(request, PMedianRequest):
        return request.cutoff is None and not request.capacity_field
    if isinstance(request, FixedChargeRequest):
        return not (request.site_cost_field or request.capacity_field)
    return isinstance(request, RobustPMedianRequest)


def _read_demand_weights(run: Run, demand: Table, weight_field: str) -> Floats:
    weights = read_weights(run, demand, weight_field)
    if not weights.any():
        raise AllocusError(
            f"Layer '{demand.name}', field '{weight_field}': every weight is zero or NULL, so "
            "there is no demand. Choose another field, or none to count each feature once."
        )
    return weights


def _read_layers(run: Run, request: ToolRequest, weights: Floats) -> Inputs:
    """Read what all the tools share. The problem has no limit, site costs or capacities yet."""
    candidates = request.demand if request.candidates is None else request.candidates
    existing = request.existing
    competitors = request.competitors if isinstance(request, MarketShareRequest) else None
    count = None if isinstance(request, (FixedChargeRequest, SetCoverRequest)) else request.p
    if isinstance(request, MarketShareRequest) and request.target_share is not None:
        count = None
    if count == 0 and existing is None:
        raise AllocusError(
            "With 0 new sites (P) there is nothing to score. Give existing sites, or ask for 1 or "
            "more."
        )
    require_candidates(candidates, len(candidates), count)

    run.phase("Preparing travel costs", 15, 25)
    named = {"candidate": candidates, "existing site": existing, "competitor": competitors}
    site_layers = {noun: layer for noun, layer in named.items() if layer is not None}
    from_site = request.travel_direction is TravelDirection.FROM_SITE
    travel = read_travel(
        run, request.travel, request.demand, [*site_layers.values()], reverse=from_site
    )
    warn_of_site_faults(run, site_layers, travel)
    places = np.setdiff1d(
        np.arange(len(candidates) + len(existing or ())), list(travel.column_reasons)
    )
    usable = places[places < len(candidates)]
    require_candidates(candidates, len(usable), count)

    problem = SitingProblem(
        travel=travel,
        candidate_count=len(candidates),
        usable=usable,
        kept=places[places >= len(candidates)],
        weights=weights,
        count=count,
        site_costs=np.zeros(len(usable)),
    )
    return Inputs(
        demand=request.demand,
        candidates=candidates,
        existing=existing,
        site_ids=read_site_ids(candidates, existing, joined=request.travel.matrix is not None),
        problem=problem,
        competitors=competitors,
    )


def _with_tool_terms(run: Run, inputs: Inputs, request: ToolRequest) -> SitingProblem:
    """Add the limit, the site costs or the price of travel, whichever the tool has."""
    problem = inputs.problem
    if isinstance(request, PMedianRequest) and request.cutoff is not None:
        return replace(problem, limit=request.cutoff * _LIMIT_MARGIN)
    if isinstance(request, MaxCoverageRequest):
        limit, times = request.radius * _LIMIT_MARGIN, request.times_covered
        return replace(problem, limit=limit, maximises_coverage=True, times_covered=times)
    if isinstance(request, AttendanceRequest):
        limit = (request.radius or np.inf) * _LIMIT_MARGIN
        return replace(
            problem, limit=limit, fading=Fading(request.decay, request.decay_rate, limit)
        )
    if isinstance(request, MarketShareRequest):
        limit = np.inf if request.cutoff is None else request.cutoff * _LIMIT_MARGIN
        return replace(
            problem, limit=limit, market=read_market(run, request, inputs.candidates, problem)
        )
    if isinstance(request, SetCoverRequest):
        costs = read_site_costs(inputs.candidates, request.site_cost_field, default=None)
        return replace(
            problem,
            limit=request.radius * _LIMIT_MARGIN,
            site_costs=costs[problem.usable],
            times_covered=request.times_covered,
        )
    if isinstance(request, FixedChargeRequest):
        costs = read_site_costs(inputs.candidates, request.site_cost_field, request.site_cost)
        return replace(problem, site_costs=costs[problem.usable], travel_price=request.travel_price)
    return problem
