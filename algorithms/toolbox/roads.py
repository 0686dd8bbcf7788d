"""What the two tools that make a road layer share."""

from __future__ import annotations

from .form import LINE, Form

MODES = ("Drive", "Bike", "Walk")
MODE_HELP = "Which roads to keep, which of them are one-way, and how fast they are."


def declare_mode(form: Form) -> None:
    form.choice("MODE", "Mode of travel", MODE_HELP, MODES)


def declare_side(form: Form) -> None:
    form.advanced.choice(
        "DRIVING_SIDE",
        "Traffic keeps",
        "Turns across oncoming traffic take longer. Automatic goes by the way that roundabouts "
        "turn, or else by the country.",
        ["Automatic", "Right", "Left"],
        optional=True,
    )


def declare_roads(form: Form) -> None:
    form.sink("OUTPUT", "Roads", "Lines with direction, speed, delays and banned turns.", LINE)
    form.number_outputs(ROAD_COUNT="Roads")
