"""allocus:robustpmedian"""

from __future__ import annotations

from ..requests.siting import RobustPMedianRequest
from . import site_options
from .form import TABLE, Form
from .siting import SitingTool

_ONE_EACH = "One field a scenario, in the order of the weights. A single field serves all."


class RobustPMedian(SitingTool):
    request = RobustPMedianRequest
    title = "Robust p-median: good in every scenario"
    keywords = "robust,uncertainty,minimax regret,scenarios,rush hour,day and night,p-median"
    objective = "The criterion, on average costs"
    methods_help = (
        "Automatic finds a good plan at once, then proves it as time allows. The other two are "
        "Serra and Marianov's: the heuristic proves nothing, and the program suits small cases."
    )

    def declare_weights(self, form: Form) -> None:
        form.option(
            "WEIGHT_FIELDS",
            "Demand weights",
            "One field a scenario, such as people by day and by night. A single field serves all.",
        )

    def declare_model(self, form: Form) -> None:
        site_options.declare_count(form)
        form.option(
            "CRITERION",
            "Criterion",
            "Regret is how much worse a plan's average is than the best for that scenario.",
        )
        form.advanced.option(
            "IMPORTANCE",
            "Importance of each scenario",
            "Numbers that multiply their terms, as in 2, 1, 1.",
        )

    def declare_more_inputs(self, form: Form) -> None:
        form.option("SPEED_FIELDS", "Speeds (km/h)", _ONE_EACH)
        form = form.advanced
        form.option(
            "TIMES_OF_DAY",
            "Times of day",
            "One a scenario, as in 03:00, 08:30, 13:00. Costs are then minutes at that hour.",
        )
        form.option("COST_FIELDS", "Costs of whole lines", _ONE_EACH)
        form.option(
            "MATRIX_SCENARIO",
            "Cost table: scenario",
            "Names each row's scenario. They pair with the weights in order of first appearance.",
        )

    def declare_more_outputs(self, form: Form) -> None:
        form.sink("SCENARIOS", "Plans by scenario", "Each plan, scored in each scenario.", TABLE)
