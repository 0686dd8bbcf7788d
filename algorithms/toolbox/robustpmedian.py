"""allocus:robustpmedian"""

from __future__ import annotations

from typing import Any

from ..errors import AllocusError
from ..translation import tr
from . import site_options
from .call import Call
from .form import TABLE, Form
from .siting import SitingTool
from .travel import read_matrix, read_network

_ONE_EACH = "One field a scenario, in the order of the weights. A single field serves all."


class RobustPMedian(SitingTool):
    tool_id = "robustpmedian"
    title = "Sites that do well in every scenario (robust p-median)"
    keywords = "robust,uncertainty,minimax regret,scenarios,rush hour,day and night,p-median"
    job = "siting.robust_job:robust_pmedian"
    objective = "The criterion, on average costs"
    has_scenarios = True
    methods = ("Automatic", "Exchange heuristic", "Integer program")
    methods_help = (
        "Automatic finds a good plan at once, then proves it as time allows. The other two are "
        "Serra and Marianov's: the heuristic proves nothing, and the program suits small cases."
    )

    def declare_weights(self, form: Form) -> None:
        form.field(
            "WEIGHT_FIELDS",
            "Demand weights",
            "One field a scenario, such as people by day and by night. A single field serves all.",
            "DEMAND",
            several=True,
        )

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)
        form.choice(
            "CRITERION",
            "Criterion",
            "Regret is how much worse a plan's average is than the best for that scenario.",
            ["Worst average", "Worst regret", "Worst relative regret", "Expected average"],
        )
        form.advanced.text(
            "IMPORTANCE",
            "Importance of each scenario",
            "Numbers that multiply their terms, as in 2, 1, 1.",
        )

    def declare_more_inputs(self, form: Form) -> None:
        form.field("SPEED_FIELDS", "Speeds (km/h)", _ONE_EACH, "NETWORK", several=True)
        form = form.advanced
        form.text(
            "TIMES_OF_DAY",
            "Times of day",
            "One a scenario, as in 03:00, 08:30, 13:00. Costs are then minutes at that hour.",
        )
        form.field("COST_FIELDS", "Costs of whole lines", _ONE_EACH, "NETWORK", several=True)
        form.field(
            "MATRIX_SCENARIO",
            "Cost table: scenario",
            "Names each row's scenario. They pair with the weights in order of first appearance.",
            "MATRIX",
        )

    def declare_more_outputs(self, form: Form) -> None:
        form.sink("SCENARIOS", "Plans by scenario", "Each plan, scored in each scenario.", TABLE)

    def check(self, call: Call) -> None:
        super().check(call)
        weights, speeds, costs = map(call.texts, ("WEIGHT_FIELDS", "SPEED_FIELDS", "COST_FIELDS"))
        call.exclude("SPEED_FIELDS", "COST_FIELDS")
        call.need("SPEED_FIELDS", "NETWORK")
        call.need("COST_FIELDS", "NETWORK", "MATRIX")
        call.exclude("TIMES_OF_DAY", "TIME_OF_DAY")
        call.exclude("TIMES_OF_DAY", "MATRIX")
        sizes = {
            "WEIGHT_FIELDS": len(weights),
            "SPEED_FIELDS": len(speeds),
            "COST_FIELDS": len(costs),
            "TIMES_OF_DAY": len(call.clocks("TIMES_OF_DAY")),
        }
        several = {name: size for name, size in sizes.items() if size > 1}
        if len(set(several.values())) > 1:
            message = tr(
                "The scenario lists have unequal lengths: {}. Give the same number of each, or a "
                "single one."
            )
            lengths = (tr("{} in {}").format(size, name) for name, size in several.items())
            raise AllocusError(message.format(tr(" and ").join(lengths)))

    def read_weight_fields(self, call: Call) -> tuple[list[str], dict[str, Any]]:
        fields = call.texts("WEIGHT_FIELDS")
        return fields, {"weight_fields": fields}

    def read_travel(self, call: Call) -> dict[str, Any]:
        if call.has("MATRIX"):
            costs = call.texts("COST_FIELDS") or call.texts("MATRIX_COST")
            return read_matrix(call, costs, call.text("MATRIX_SCENARIO"))
        speeds, costs = call.texts("SPEED_FIELDS"), call.texts("COST_FIELDS")
        return read_network(call, speeds, costs, by_time=bool(speeds) or call.has("TIMES_OF_DAY"))

    def read(self, call: Call) -> dict[str, Any]:
        listed = call.parameters.get("IMPORTANCE")
        return {
            **self.read_common(call),
            "count": call.integer("P"),
            "kind": call.choice("CRITERION"),
            "importance": " ".join(map(str, listed))
            if isinstance(listed, list)
            else call.text("IMPORTANCE"),
        }
