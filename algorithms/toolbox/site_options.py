"""Parameters that only some siting tools have: capacities, site costs, a radius and the curve."""

from __future__ import annotations

from typing import Any

from ..errors import AllocusError
from ..translation import tr
from .call import Call
from .form import TABLE, Form

_GREEDY = 1


def declare_count(form: Form) -> None:
    form.integer("P", "Number of new sites", "0 scores the existing sites as they are.", 5)


def declare_radius(form: Form) -> None:
    form.number(
        "RADIUS",
        "Covering radius (km or minutes)",
        "Demand this near a site is covered. In the travel cost's unit.",
        None,
    )


def declare_site_cost_field(form: Form, help_text: str) -> None:
    form.field("SITE_COST_FIELD", "Cost of opening each site", help_text, "CANDIDATES")


def declare_default_site_cost(form: Form) -> None:
    help_text = "For sites with no cost of their own, in the same money."
    form.number("SITE_COST", "Default cost of opening", help_text, None, optional=True)


def declare_capacity(form: Form) -> None:
    form = form.advanced
    form.field(
        "CAPACITY_FIELD",
        "Site capacity",
        "The most load that a site takes. Existing sites use their field of the same name.",
        "CANDIDATES",
    )
    form.number(
        "CAPACITY",
        "Default capacity",
        "For sites with no capacity of their own, in the load's unit.",
        None,
        optional=True,
    )
    form.field(
        "LOAD_FIELD",
        "Demand load",
        "What each point takes of a capacity. If empty, its weight.",
        "DEMAND",
    )


def check_capacity(call: Call) -> None:
    call.need("LOAD_FIELD", "CAPACITY_FIELD", "CAPACITY")
    if read_capacity(call) and call.choice("METHOD") == _GREEDY:
        raise AllocusError(tr("Greedy adding cannot keep to capacities. Choose another method."))


def read_capacity(call: Call) -> dict[str, Any] | None:
    if not (call.has("CAPACITY_FIELD") or call.has("CAPACITY")):
        return None
    return {
        "field": call.text("CAPACITY_FIELD"),
        "default": call.optional_number("CAPACITY"),
        "load_field": call.text("LOAD_FIELD"),
    }


def declare_curve(form: Form) -> None:
    form.advanced.integer(
        "CURVE_MAX",
        "Curve: up to this many new sites",
        "Used if the curve is an output. 0 chooses a range round the number of sites.",
        0,
    )
    form.sink(
        "CURVE",
        "Curve by number of sites",
        "The best plan's figures for each number of sites. It shares the time limit.",
        TABLE,
        by_default=False,
    )


def read_curve(call: Call) -> int | None:
    return call.integer("CURVE_MAX") if call.has("CURVE") else None
