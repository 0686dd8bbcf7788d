"""What a checked plan shows to be amiss in the inputs."""

from __future__ import annotations

import numpy as np

from ....errors import AllocusError
from ...core.run import Run
from ...core.words import count, number
from ..inputs.layers import Inputs
from ..problem import Allocation

# A site with less than this share of the mean site's weight may be there only for an island.
_SMALL_SITE = 0.1
# A radius of this many times the largest cost was probably typed in metres.
_VAST_RADIUS = 20


def require_some_service(inputs: Inputs, allocation: Allocation) -> None:
    """Refuse a plan that serves no one, unless it only scores today's sites."""
    places = allocation.places
    only_scores = len(places) > 0 and not inputs.problem.is_new(places).any()
    if not (allocation.served.any() or only_scores):
        travel = inputs.problem.travel
        raise AllocusError(
            f"No point of layer '{inputs.demand.name}' can be served. For instance, "
            f"{inputs.demand.feature(0)}: {allocation.reasons[0]}. Check the radius or cut-off and "
            f"its unit ({travel.unit}), and that {travel.source} links demand to sites."
        )


def warn_of_unserved(run: Run, inputs: Inputs, allocation: Allocation) -> None:
    """Name the demand that is left out, and count the new sites that serve nothing."""
    missed = np.flatnonzero(~allocation.served)
    if len(missed):
        # Where the most is to be covered, demand beyond the radius is part of the answer.
        is_expected = inputs.problem.is_maximised and not inputs.problem.travel.row_reasons
        (run.note if is_expected else run.warn)(
            f"Layer '{inputs.demand.name}': {count(len(missed), 'point')} unserved, of weight "
            f"{number(allocation.weights[missed].sum())} ({inputs.demand.features(missed)}). "
            "The unserved layer gives the reasons."
        )
    is_idle = (allocation.site_points() == 0) & inputs.problem.is_new(allocation.places)
    # A backup, or a second choice, is of use without being anyone's own site.
    if is_idle.any() and inputs.problem.times_covered == 1 and inputs.problem.market is None:
        idle = count(int(is_idle.sum()), "new site")
        run.warn(f"No demand goes to {idle}: fewer would do as well.")


def warn_of_islands(run: Run, inputs: Inputs, allocation: Allocation) -> None:
    """Say so when a small weight has a new site only because no other site can reach it."""
    weights = allocation.by_site(allocation.weights)
    is_small = (weights > 0) & (weights < _SMALL_SITE * weights.mean())
    is_small &= inputs.problem.is_new(allocation.places)
    if not is_small.any():
        return
    _, cost_elsewhere = inputs.problem.costs.only_columns(allocation.places[~is_small]).closest()
    could_move = allocation.by_site(np.isfinite(cost_elsewhere).astype(float)) > 0
    is_island = is_small & ~could_move
    places = allocation.places[is_island]
    if len(places):
        run.warn(
            f"{count(len(places), 'site')} went to places that are cut off from "
            f"the rest ({inputs.candidates.features(places)}), for a weight of only "
            f"{number(weights[is_island].sum())}. If a link is missing, Check a road network "
            "shows where; if that demand is out of scope, filter it out."
        )


def warn_of_odd_radius(run: Run, radius: float, allocation: Allocation, unit: str) -> None:
    """Say so when a radius was left at zero, or is in km and looks as if meant in metres."""
    if radius == 0:
        run.warn("The covering radius (RADIUS) is 0, so a site covers only the demand on its spot.")
    if unit == "km" and 0 < _VAST_RADIUS * allocation.largest < radius:
        run.warn(
            f"The radius of {number(radius)} km is far more than any point travels. If it was "
            "meant in metres, give it in km."
        )
