"""What the two tools that make a road layer share."""

from __future__ import annotations

from .form import LINE, Form

MODE_HELP = "Which roads to keep, which of them are one-way, and how fast they are."


def declare_mode(form: Form) -> None:
    form.option("MODE", "Mode of travel", MODE_HELP)


def declare_side(form: Form) -> None:
    form.advanced.option(
        "DRIVING_SIDE",
        "Traffic keeps",
        "Turns across oncoming traffic take longer. Automatic goes by the way that roundabouts "
        "turn, or else by the country.",
        added=True,
    )


def declare_roads(form: Form) -> None:
    form.sink("OUTPUT", "Roads", "Lines with direction, speed, delays and banned turns.", LINE)
    form.figures(ROAD_COUNT="Roads")
