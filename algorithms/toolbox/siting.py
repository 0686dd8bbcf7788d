"""What the facility siting tools share."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from ...ui import siting_styles
from ...ui.results import Style
from ..errors import AllocusError
from ..tables import Table
from .base import Tool
from .call import Call
from .form import LINE, POINT, TABLE, Form
from .optimiser import declare_grade, declare_search, read_search
from .site_options import check_capacity
from .travel import (
    check_travel,
    declare_matrix,
    declare_network,
    declare_network_options,
    read_travel,
)


class SitingTool(Tool):
    """A model adds its own parameters in `declare_model`, and reads them in `read`."""

    group_id = "siting"
    objective: ClassVar[str]
    methods: ClassVar[Sequence[str]] = (
        "Automatic",
        "Greedy (gives a build order)",
        "Swap search",
        "Integer program",
    )
    methods_help: ClassVar[str] = (
        "Automatic finds a good plan at once, then proves it as time allows. Greedy and swap "
        "search prove nothing. The integer program is the textbook one, for small cases."
    )
    has_scenarios: ClassVar[bool] = False
    styles: ClassVar[Mapping[str, Style]] = {
        "LINES": siting_styles.lines,
        "ASSIGNMENTS": siting_styles.assignments,
        "UNSERVED": siting_styles.unserved,
        "OUTPUT": siting_styles.sites,
    }

    def declare_weights(self, form: Form) -> None:
        form.field(
            "WEIGHT_FIELD",
            "Demand weight",
            "People, customers or trips at each feature. If empty, each counts as one.",
            "DEMAND",
        )

    def declare_model(self, form: Form) -> None:
        raise NotImplementedError

    def declare_more_inputs(self, form: Form) -> None:
        """Inputs that come after the network."""

    def declare_more_outputs(self, form: Form) -> None:
        """Outputs beyond those that every siting tool has."""

    def declare(self, form: Form) -> None:
        form.layer("DEMAND", "Demand", "Points or polygons. With a cost table, any table will do.")
        self.declare_weights(form)
        form.layer(
            "CANDIDATES",
            "Candidate sites",
            "Where a site may open. If empty, at any demand feature.",
            optional=True,
        )
        form.layer("EXISTING", "Existing sites", "Sites that stay open.", optional=True)
        self.declare_model(form)
        declare_network(form)
        self._declare_advanced(form.advanced)
        self.declare_more_inputs(form)
        form.sink("OUTPUT", "Sites", "Open sites, with the load and the costs of each.", POINT)
        form.sink("ASSIGNMENTS", "Assigned demand", "Served demand, with its site and cost.", TABLE)
        form.sink("LINES", "Travel lines", "A line between each served point and its site.", LINE)
        form.sink("UNSERVED", "Unserved demand", "Demand that is left out, with the reason.", TABLE)
        self.declare_more_outputs(form)
        declare_grade(form, self.objective)
        form.number_outputs(
            SITE_COUNT="New sites opened",
            MEAN_COST="Weighted mean cost of served demand",
            MAX_COST="Largest cost of served demand",
            SERVED_WEIGHT="Weight served",
            UNSERVED_COUNT="Demand points left out",
        )

    def check(self, call: Call) -> None:
        check_travel(call)
        check_capacity(call)
        if call.text("CANDIDATE_ID") != call.text("DEMAND_ID"):
            call.need("CANDIDATE_ID", "CANDIDATES")

    def read_weight_fields(self, call: Call) -> tuple[list[str], dict[str, Any]]:
        """The fields to read, and the job's argument that names them."""
        return [call.text("WEIGHT_FIELD")], {"weight_field": call.text("WEIGHT_FIELD")}

    def read_common(self, call: Call) -> dict[str, Any]:
        """The arguments that every siting job takes."""
        weight_fields, weights = self.read_weight_fields(call)
        demand_fields = [*weight_fields, call.text("LOAD_FIELD")]
        site_fields = [call.text("CAPACITY_FIELD"), call.text("SITE_COST_FIELD")]
        own_sites = call.has("CANDIDATES")
        fields = [*demand_fields, *(() if own_sites else site_fields)]
        demand = call.read_features("DEMAND", fields, call.text("DEMAND_ID"))
        candidates = None
        if own_sites:
            candidates = call.read_features("CANDIDATES", site_fields, call.text("CANDIDATE_ID"))
        id_field = (demand if candidates is None else candidates).id_field
        layers = {
            "demand": demand,
            "candidates": candidates,
            "existing": read_existing(call, [call.text("CAPACITY_FIELD")], id_field),
            "travel": self.read_travel(call),
            "from_site": call.choice("TRAVEL_DIRECTION") == 1,
        }
        lines = ("road", "straight")[call.choice("LINE_SHAPE")] if call.has("LINES") else ""
        return {**weights, "layers": layers, "settings": {**read_search(call), "lines": lines}}

    def read_travel(self, call: Call) -> dict[str, Any]:
        return read_travel(call)

    def _declare_advanced(self, form: Form) -> None:
        ids = "Names features in outputs and messages, and joins a cost table."
        form.field("DEMAND_ID", "Demand id", ids, "DEMAND")
        form.field("CANDIDATE_ID", "Candidate id", ids, "CANDIDATES")
        form.field(
            "EXISTING_ID",
            "Existing site id",
            "If empty, the field with the same name as the candidates' id.",
            "EXISTING",
        )
        form.choice(
            "TRAVEL_DIRECTION",
            "Who travels",
            "People come to a clinic; a fire engine goes out. It matters on one-way roads.",
            ["Demand travels to the site", "The site travels to the demand"],
        )
        form.choice(
            "LINE_SHAPE",
            "Travel lines",
            "How the lines are drawn. Costs are the same either way.",
            ["Follow the roads", "Straight"],
        )
        declare_search(form, self.methods, self.methods_help)
        declare_network_options(form, scenarios=self.has_scenarios)
        declare_matrix(form, scenarios=self.has_scenarios)


def read_existing(call: Call, fields: Sequence[str], candidate_id: str) -> Table | None:
    """The existing sites, with those of the fields that they have."""
    if not call.has("EXISTING"):
        return None
    reader = call.reader("EXISTING")
    if not reader.source.featureCount():
        call.warnings.append(f"Layer '{reader.name}' has no existing sites.")
        return None
    id_field = call.text("EXISTING_ID") or reader.find(candidate_id)
    if call.has("MATRIX") and candidate_id and not id_field:
        raise AllocusError(
            f"Layer '{reader.name}' has no field '{candidate_id}' to join the cost "
            f"table on. Choose its id field in {call.label('EXISTING_ID')}."
        )
    return call.read_features("EXISTING", [name for name in fields if reader.find(name)], id_field)
