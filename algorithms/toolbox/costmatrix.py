"""allocus:costmatrix"""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from ...ui import siting_styles
from ...ui.results import Style
from ..requests.costs import CostMatrixRequest
from .base import Tool
from .form import TABLE, Form
from .travel import declare_network, declare_network_options


class CostMatrix(Tool):
    request = CostMatrixRequest
    title = "OD matrix: travel costs between places"
    group_id = "roads"
    keywords = "od matrix,origin-destination,distance matrix,travel time,closest facility,skim"
    styles: ClassVar[Mapping[str, Style]] = {"UNSERVED": siting_styles.unserved}

    def declare(self, form: Form) -> None:
        ids = "Names the features in the table. If empty, the feature id."
        form.layer("ORIGINS", "Origins", "Where travel starts.")
        form.option("ORIGIN_ID", "Origin id", ids)
        form.layer("DESTINATIONS", "Destinations", "Where travel ends. If empty, the origins.")
        form.option("DESTINATION_ID", "Destination id", ids)
        declare_network(form)
        form.advanced.option(
            "NEAREST", "Keep only the nearest", "Destinations kept for each origin. 0 keeps all."
        )
        form.advanced.option(
            "CUTOFF", "Cost cut-off", "Dearer pairs are left out. In the cost's unit."
        )
        form.advanced.option("GEOMETRY", "Geometry", "A plain table is much the quickest.")
        declare_network_options(form)
        form.sink("OUTPUT", "Cost table", "A row for each pair that has a way.", TABLE)
        form.sink("UNSERVED", "Origins left out", "Origins that reach nothing, and why.", TABLE)
        form.figures(PAIR_COUNT="Pairs in the table", MISSING_PAIRS="Pairs with no way")
