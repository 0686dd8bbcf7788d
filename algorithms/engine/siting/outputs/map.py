"""The map in a siting report."""

from __future__ import annotations

from ....palette import ALERT
from ....requests.base import Request
from ....tables import ResultTable
from ...core.run import Run
from ...report.maps import Map
from ...report.result_maps import ResultMap


def sites_map(run: Run, request: Request, tables: dict[str, ResultTable]) -> Map | None:
    """Draw the open sites over the demand, which takes a colour for each site."""
    drawn = ResultMap(run, request, tables)
    drawn.add("ASSIGNMENTS", "Demand, in a colour for each site", by="site_id", size=5)
    drawn.add_left_out("Not served")
    drawn.add("LOSSES", "Competitor", colour=ALERT, size=10)
    drawn.add_sites()
    return drawn.draw()
