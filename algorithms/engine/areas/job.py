"""The service areas job."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from ...requests.areas import ServiceAreasRequest
from ...requests.siting import TravelDirection
from ...tables import Outcome
from ..core.machine import on_all_cores
from ..core.run import Run
from ..costs.road import RoadCosts
from ..costs.travel import read_travel
from .check import check_area
from .outputs.layers import make_outcome
from .problem import Area
from .solve import find_area


def serviceareas(run: Run, request: ServiceAreasRequest) -> Outcome:
    """Find the bands round each site, with their roads and their demand."""
    run.phase("Preparing travel costs", 15, 30)
    from_site = request.travel_direction is TravelDirection.FROM_SITE
    rows = request.sites if request.demand is None else request.demand
    travel = read_travel(run, request.travel, rows, [request.sites], reverse=from_site)
    costs, breaks = (
        replace(cast("RoadCosts", travel.costs), is_small_job=False),
        np.array(request.limits),
    )

    def find(site: int) -> Area:
        area = find_area(costs, site, breaks)
        check_area(costs, site, breaks, area)
        return area

    run.phase("Finding the areas", 30, 80)
    sites, areas = (
        [row for row in range(len(request.sites)) if row not in travel.column_reasons],
        {},
    )
    for site, area in zip(sites, on_all_cores(find, sites)):
        areas[site] = area
        run.progress(len(areas) / len(sites))
    return make_outcome(run, request, travel, costs, areas)
