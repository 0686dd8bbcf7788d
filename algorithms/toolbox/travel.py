"""The parameters that say where travel costs come from."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDistance

from ..requests.travel import USUAL_COST, USUAL_FROM, USUAL_TO
from .form import ANY_GEOMETRY, LINE, Form
from .recognition import declare_recognition

_MATRIX_FIELDS = {"MATRIX_FROM": USUAL_FROM, "MATRIX_TO": USUAL_TO, "MATRIX_COST": USUAL_COST}


def declare_network(form: Form) -> None:
    """Add the network, and the strategy if the tool has one, to the first screen."""
    help_text = "Any line layer. Those from OSMnx or from the Allocus road tools need no settings."
    if not form.declared["NETWORK"].is_required:
        help_text += " Without one, travel is in straight lines."
    form.layer("NETWORK", "Road network", help_text, LINE)
    if not form.takes("STRATEGY"):
        return
    form.option(
        "STRATEGY",
        "Travel cost",
        "Distance in kilometres, or time in minutes. A cost field or table overrides this.",
    )


def declare_network_options(form: Form) -> None:
    """Add how to read the network. A tool with scenarios has its own speed and cost fields."""
    form = form.advanced.where_taken
    form.option(
        "DIRECTION_FIELD",
        "Direction field",
        "Marks one-way roads. A field such as oneway is found by itself, and yes, no, -1 and the "
        "like need no values below.",
    )
    form.option("VALUE_FORWARD", "Value for forward direction", "Means one-way, as drawn.")
    form.option(
        "VALUE_BACKWARD", "Value for backward direction", "Means one-way, against the line."
    )
    form.option("VALUE_BOTH", "Value for both directions", "Means two-way.")
    form.option(
        "DEFAULT_DIRECTION", "Default direction", "For lines whose direction is blank or unknown."
    )
    form.option(
        "SPEED_FIELD",
        "Speed field",
        "In km/h, or text such as '30 mph'. maxspeed and names with a unit are found unasked.",
    )
    form.option("COST_FIELD", "Cost field", "The cost of a whole line, in any unit.")
    against = (
        "Against the drawn direction. A partner such as TF_ for FT_, or reverse_cost for cost, is "
        "found by itself."
    )
    form.option("REVERSE_SPEED_FIELD", "Speed field for the other direction", against)
    form.option("REVERSE_COST_FIELD", "Cost field for the other direction", against)
    form.option(
        "DEFAULT_SPEED",
        "Default speed (km/h)",
        "For roads with no speed and no known class, and for straight lines.",
    )
    form.add(
        QgsProcessingParameterDistance(
            "TOLERANCE",
            "Topology tolerance",
            form.declared["TOLERANCE"].default,
            "NETWORK",
            minValue=0,
        ),
        "Line ends this close to another line are joined to it. In the units of the network's CRS.",
    )
    form.option(
        "MAX_SNAP",
        "Largest snapping distance (m)",
        "Points further than this from the roads are left out and listed. 0 means no limit.",
    )
    form.option(
        "SNAP_TO_MAIN",
        "Prefer the main network when snapping",
        "Points pass over stray fragments and one-way dead ends if the main network is in reach.",
    )
    _declare_conditions(form)
    declare_recognition(form)


def _declare_conditions(form: Form) -> None:
    form.option(
        "TIME_OF_DAY",
        "Time of day",
        "Such as 08:30, for the traffic at that hour of a working day. If empty, light traffic.",
    )
    form.option(
        "TRAFFIC_FACTOR",
        "Traffic factor",
        "Multiplies every travel time but the ferries'. 1.2 makes travel a fifth longer.",
        added=True,
    )
    form.layer(
        "CLOSURES",
        "Road closures",
        "A point shuts the nearest road, a line the roads that it follows or else crosses, and a "
        "polygon all the road inside it.",
        ANY_GEOMETRY,
    )
    form.layer(
        "TURNS",
        "Turn restrictions",
        "A row for each banned turn, with road ids in from_road and to_road. Optional fields are "
        "via_road, restriction (no or only), seconds (a delay instead of a ban) and hours.",
    )
    form.option("TURN_FROM", "Turns: from road", "If empty, the field called from_road.")
    form.option("TURN_TO", "Turns: to road", "If empty, the field called to_road.")
    form.option(
        "ROAD_ID",
        "Turns: the roads' id",
        "What the turns name roads by. If empty, road_id or id, or else the feature id.",
    )


def declare_matrix(form: Form) -> None:
    """A table of costs, in place of a network."""
    form = form.advanced
    form.layer(
        "MATRIX",
        "Cost table (instead of a network)",
        "A row for each pair, or a grid with a column for each site, joined on the id fields. A "
        "missing pair is unreachable.",
    )
    for (name, usual), label in zip(_MATRIX_FIELDS.items(), ("from id", "to id", "cost")):
        help_text = f"If empty, {usual} or what other tools call it."
        form.option(name, f"Cost table: {label}", help_text)
