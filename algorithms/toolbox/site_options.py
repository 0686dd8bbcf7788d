"""Parameters that only some siting tools have: capacities, site costs, a radius and the curve."""

from __future__ import annotations

from ..requests.sites import SiteMethod
from .form import TABLE, Form


def declare_count(form: Form) -> None:
    form.option("P", "Number of new sites", "0 scores the existing sites as they are.")


def declare_radius(form: Form) -> None:
    form.option(
        "RADIUS",
        "Covering radius (km or minutes)",
        "Demand this near a site is covered. In the travel cost's unit.",
    )


def declare_site_cost_field(form: Form, help_text: str) -> None:
    form.option("SITE_COST_FIELD", "Cost of opening each site", help_text)


def declare_default_site_cost(form: Form) -> None:
    help_text = "For sites with no cost of their own, in the same money."
    form.option("SITE_COST", "Default cost of opening", help_text)


def declare_capacity(form: Form) -> None:
    form = form.advanced
    form.option(
        "CAPACITY_FIELD",
        "Site capacity",
        "The most load that a site takes. Existing sites use their field of the same name.",
    )
    form.option(
        "CAPACITY",
        "Default capacity",
        "For sites with no capacity of their own, in the load's unit.",
    )
    form.option(
        "LOAD_FIELD", "Demand load", "What each point takes of a capacity. If empty, its weight."
    )


def declare_curve(form: Form) -> None:
    form.advanced.option(
        "CURVE_MAX",
        "Curve: up to this many new sites",
        "Used if the curve is an output. 0 chooses a range round the number of sites.",
    )
    form.sink(
        "CURVE",
        "Curve by number of sites",
        "The best plan's figures for each number of sites. It shares the time limit.",
        TABLE,
    )


def say_greedy_gives_an_order(form: Form) -> None:
    form.relabel("METHOD", SiteMethod.GREEDY, "Greedy (gives a build order)")


def declare_times_covered(form: Form) -> None:
    form.advanced.option(
        "TIMES_COVERED",
        "Sites within the radius",
        "2 gives each point a backup, for when its nearest site is busy.",
        added=True,
    )
