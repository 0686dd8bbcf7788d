"""allocus:marketshare"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import siting_styles
from ...ui.results import Style
from ..requests.siting import MarketShareRequest
from . import site_options
from .form import POINT, Form
from .siting import SitingTool


class MarketShare(SitingTool):
    request = MarketShareRequest
    title = "Market share (Huff): sites that win the most"
    keywords = (
        "huff,logit,gravity,competitive,maximum capture,retail,target market share,cannibalisation"
    )
    objective = "Weight won"
    methods_help = (
        "Automatic finds a good plan at once, then proves it as time allows. Greedy and swap "
        "search prove nothing."
    )
    styles: ClassVar[Mapping[str, Style]] = {
        **{name: style for name, style in SitingTool.styles.items() if name != "OUTPUT"},
        "ASSIGNMENTS": siting_styles.shares,
        "LOSSES": siting_styles.competitors,
        "OUTPUT": siting_styles.sites,
    }

    def declare_model(self, form: Form) -> None:
        form.layer("COMPETITORS", "Competitors", "The rivals' sites. The existing sites are ours.")
        site_options.declare_count(form)
        form.option(
            "TARGET_SHARE",
            "Or a target share (%)",
            "With this, the fewest new sites that win this share of the demand.",
        )
        form.option(
            "ATTRACTION_FIELD",
            "Attraction",
            "Such as floor area. Existing sites and competitors use their field of the same name.",
        )
        more = form.advanced
        more.option(
            "DECAY", "Decay", "A site's pull is its attraction times this function of the cost."
        )
        more.option(
            "DECAY_RATE",
            "Decay rate",
            "The pull goes as cost ^ -rate, or as exp(-rate x cost).",
        )
        more.option(
            "CUTOFF", "Cost cut-off", "No site, ours or theirs, has a pull from further than this."
        )
        more.option(
            "COMPETITOR_ID",
            "Competitor id",
            "If empty, the field with the same name as the candidates' id.",
        )

    def declare_more_outputs(self, form: Form) -> None:
        form.sink(
            "LOSSES",
            "Competitors' losses",
            "Each one's weight today, and with the new sites.",
            POINT,
        )
        site_options.declare_curve(form)
        form.figures(
            SHARE="Share of the demand won (%)", SHARE_TODAY="Share of the existing sites alone (%)"
        )
