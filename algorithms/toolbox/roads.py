"""What the two tools that make a road layer share."""

from __future__ import annotations

from .form import LINE, Form

MODE_HELP = "Which roads to keep, which of them are one-way, and how fast they are."


def declare_mode(form: Form) -> None:
    form.choice("MODE", "Mode of travel", MODE_HELP, ["Drive", "Bike", "Walk"])


def declare_roads(form: Form) -> None:
    form.sink("OUTPUT", "Roads", "Lines with direction, speed, length and node ids.", LINE)
    form.number_outputs(ROAD_COUNT="Roads")
