"""The parameters that overrule what is recognised in a road layer."""

from __future__ import annotations

from .form import Form


def declare_recognition(form: Form) -> None:
    """Add a setting for each thing that is recognised."""
    form.option(
        "TRAVEL_MODE",
        "Mode of travel",
        "Keeps the roads that it may use, and sets walking or cycling speeds. If not chosen, a "
        "layer of streets and paths is driven.",
    )
    form.option(
        "SPEED_UNIT",
        "Unit of the speed field",
        "Automatic goes by its name, as in SPEED_MPH, and otherwise takes km/h.",
        added=True,
    )
    if form.takes("COST_UNIT"):
        declare_time_unit(form, "COST_UNIT", "Unit of the cost field or table")
    form.option(
        "CLASS_FIELD",
        "Road class field",
        "With OpenStreetMap's classes, such as primary or footway. Usual ones are found unasked.",
    )
    ends = "Two fields: for a line's start, and for its end. Usual ones are found unasked."
    form.option("NODE_FIELDS", "Node id fields", ends)
    form.option("LEVEL_FIELDS", "Level fields", ends)
    form.option(
        "IGNORE",
        "Do not recognise",
        "The log says what was recognised in the road network. Tick what it got wrong.",
        added=True,
    )
    form.option(
        "JOIN_CROSSINGS",
        "Join lines wherever they cross or touch",
        "For lines drawn without a vertex at each junction. Marked bridges and tunnels stay apart.",
        added=True,
    )


def declare_time_unit(form: Form, name: str, label: str) -> None:
    help_text = "Automatic goes by its name, as in cost_s or hours, and otherwise takes minutes."
    form.option(name, label, help_text, added=True)
