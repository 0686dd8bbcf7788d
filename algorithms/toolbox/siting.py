"""What the facility siting tools share."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import siting_styles
from ...ui.results import Style
from .base import Tool
from .form import LINE, POINT, POLYGON, TABLE, Form
from .optimiser import declare_grade, declare_search
from .travel import (
    declare_matrix,
    declare_network,
    declare_network_options,
)


class SitingTool(Tool):
    """A model adds its own parameters in `declare_model`."""

    group_id = "siting"
    objective: ClassVar[str]
    methods_help: ClassVar[str] = (
        "Automatic finds a good plan at once, then proves it as time allows. Greedy and swap "
        "search prove nothing. The integer program is the textbook one, for small cases."
    )
    styles: ClassVar[Mapping[str, Style]] = {
        "AREAS": siting_styles.catchments,
        "LINES": siting_styles.lines,
        "ASSIGNMENTS": siting_styles.assignments,
        "UNSERVED": siting_styles.unserved,
        "OUTPUT": siting_styles.sites,
    }

    def declare_weights(self, form: Form) -> None:
        form.option(
            "WEIGHT_FIELD",
            "Demand weight",
            "People, customers or trips at each feature. If empty, each counts as one.",
        )

    def declare_model(self, form: Form) -> None:
        raise NotImplementedError

    def declare_more_inputs(self, form: Form) -> None:
        """Inputs that come after the network."""

    def declare_more_outputs(self, form: Form) -> None:
        """Outputs beyond those that every siting tool has."""

    def declare(self, form: Form) -> None:
        form.layer(
            "DEMAND",
            "Demand",
            "Points or polygons. With a cost table, any table. A raster can stand in for it.",
        )
        self.declare_weights(form)
        form.layer(
            "CANDIDATES",
            "Candidate sites",
            "Where a site may open. If empty, at any demand feature.",
        )
        form.layer("EXISTING", "Existing sites", "Sites that stay open.")
        self.declare_model(form)
        declare_network(form)
        self._declare_advanced(form.advanced)
        self.declare_more_inputs(form)
        form.sink("OUTPUT", "Sites", "Open sites, with the load and the costs of each.", POINT)
        form.sink("ASSIGNMENTS", "Assigned demand", "Served demand, with its site and cost.", TABLE)
        form.sink("LINES", "Travel lines", "A line between each served point and its site.", LINE)
        form.sink("UNSERVED", "Unserved demand", "Demand that is left out, with the reason.", TABLE)
        form.sink("AREAS", "Catchments", "The land that each site is the nearest to.", POLYGON)
        self.declare_more_outputs(form)
        declare_grade(form, self.objective)
        form.figures(
            SITE_COUNT="New sites opened",
            MEAN_COST="Weighted mean cost of served demand",
            MAX_COST="Largest cost of served demand",
            SERVED_WEIGHT="Weight served",
            UNSERVED_COUNT="Demand points left out",
        )

    def _declare_advanced(self, form: Form) -> None:
        ids = "Names features in outputs and messages, and joins a cost table."
        form.option(
            "DEMAND_RASTER",
            "Demand as a raster",
            "In place of the demand layer: one band of counts, such as WorldPop or GHSL.",
        )
        form.option(
            "RASTER_POINTS",
            "Raster: at most this many points",
            "With more cells than this, squares of them are merged. Their total is kept.",
            added=True,
        )
        form.option("DEMAND_ID", "Demand id", ids)
        form.option("CANDIDATE_ID", "Candidate id", ids)
        form.option(
            "EXISTING_ID",
            "Existing site id",
            "If empty, the field with the same name as the candidates' id.",
        )
        form.option(
            "TRAVEL_DIRECTION",
            "Who travels",
            "People come to a clinic; a fire engine goes out. It matters on one-way roads.",
        )
        form.option(
            "LINE_SHAPE", "Travel lines", "How the lines are drawn. Costs are the same either way."
        )
        form.option(
            "MIN_SPACING",
            "Least spacing between sites (km or minutes)",
            "A new site is at least this far from any other, in the travel cost's unit.",
            added=True,
        )
        form.where_taken.option(
            "SERVE_ISLANDS",
            "Give sites to scraps of road and islets",
            "Otherwise a sliver of demand that is cut off from the main network is left unserved, "
            "with a warning. Islands with real demand are served either way.",
            added=True,
        )
        declare_search(form, self.methods_help)
        declare_network_options(form)
        declare_matrix(form)
