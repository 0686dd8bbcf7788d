"""The calibration's report."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....clock import clock_text
from ...core.words import count
from ...inputs.ids import id_text
from ...network.classes import GROUP_NAMES
from ...network.model import TravelModel
from ...report.charts import Series, scatter_chart
from ...report.page import Report, Section
from ..problem import CONTROLS, FIXED, PART_NAMES, Calibration, Fit, Roads, median_error
from ..solve import FOLDS

_MOST_DOTS = 1500
# Below this many trips left out, a median error says little.
_FEW_TRIPS = 30


def build_report(
    roads: Roads, model: TravelModel, found: Calibration | None, answer: str
) -> Report:
    """`model` is the fitted one, whether or not it is applied."""
    facts = [("Roads", f"{len(roads.table):,} from '{roads.table.name}', for {roads.mode.gerund}")]
    if found is None:
        return Report(
            title="Calibrate roads",
            answer=answer,
            grade=None,
            objective_name="",
            figures=[],
            sections=[_speeds(roads, model, None)],
            facts=facts,
            certainty="No trips were given, so nothing here is measured.",
            is_doubtful=True,
        )
    trips, fit, log = found.trips, found.fit, found.trips.table
    figures = [
        ("Median error before", f"{found.error_before:.1f} %"),
        ("Median error of the fit", f"{found.error_after:.1f} %"),
        ("Trips used", f"{len(fit.trips):,}"),
        ("Trips set aside", f"{len(trips.reasons):,}"),
    ]
    certainty = (
        f"Both errors are measured on {count(len(fit.left_out), 'trip')}, each predicted by a fit "
        f"that left out its {100 // FOLDS} % of the log. Half of them are off by less, and half "
        "by more."
    )
    if len(fit.left_out) < _FEW_TRIPS:
        certainty += " That is too few to rely on."
    sections = [_plot(found), *_hours(found, roads, model), _speeds(roads, model, fit)]
    if trips.reasons:
        rows = [(id_text(trips.table.ids[row]), why) for row, why in sorted(trips.reasons.items())]
        sections.append(Section("Trips set aside", headings=("Trip", "Reason"), rows=rows, most=50))
    facts += [
        ("Trips", f"{len(log):,} from '{log.name}', with times in '{trips.minutes_field}'"),
        ("Method", "A regression that resists outliers, and stays near the starting speeds"),
    ]
    return Report(
        title="Calibrate roads",
        answer=answer,
        grade=None,
        objective_name="",
        figures=figures,
        sections=sections,
        facts=facts,
        certainty=certainty,
        is_doubtful=not found.is_better or len(fit.left_out) < _FEW_TRIPS,
    )


def _plot(found: Calibration) -> Section:
    shown = slice(None, None, len(found.fit.left_out) // _MOST_DOTS + 1)
    rows = found.fit.left_out[shown]
    true = found.trips.minutes[rows]
    series = [
        Series("Fit", true, found.fit.predicted[shown]),
        Series("Before", true, found.before[rows]),
    ]
    return Section(
        "Predicted against true",
        "Each dot is a trip that was left out of the fit. Below the dashed line, it took longer "
        "than predicted.",
        scatter_chart(series, "True time (min)", "Predicted time (min)"),
    )


def _hours(found: Calibration, roads: Roads, model: TravelModel) -> list[Section]:
    trips, fit = found.trips, found.fit
    if np.isnan(trips.start).all():
        text = (
            "The trips have no start times, so the speeds are for their usual traffic, which a run "
            "with no time of day gets. How the hours differ from that is assumed."
        )
        return [Section("Time of day", text)]
    hour, is_road = trips.start // 60, roads.groups >= 0
    rows = []
    for each in np.unique(hour[fit.left_out]).tolist():
        own = hour[fit.left_out] == each
        true = trips.minutes[fit.left_out[own]]
        errors = (median_error(p[own], true) for p in (found.before[fit.left_out], fit.predicted))
        factors = (
            round(float(m.traffic.at(60 * each)[is_road].mean()), 2) for m in (roads.model, model)
        )
        started = int((hour[fit.trips] == each).sum())
        rows.append([clock_text(60 * each), started, *factors, *(f"{e:.1f} %" for e in errors)])
    headings = (
        "From",
        "Trips",
        "Factor before",
        "Factor of the fit",
        "Error before",
        "Error of the fit",
    )
    text = (
        "A factor is how many times longer travel takes than in light traffic, averaged over the "
        "roads. Hours with no trips keep the factors that they had."
    )
    return [Section("Time of day", text, headings=headings, rows=rows)]


def _speeds(roads: Roads, model: TravelModel, fit: Fit | None) -> Section:
    """Mean speeds and delays, before and after if there is a fit."""
    models = [model] if fit is None else [roads.model, model]
    rows: list[list[Any]] = []
    for part, name in enumerate(PART_NAMES):
        values = [_typical(each, roads, part) for each in models]
        if not np.isnan(values[-1]):
            shares = (
                [] if fit is None else [f"{100 * fit.parts[:, part].sum() / fit.parts.sum():.0f} %"]
            )
            rows.append(
                [f"{name} ({'km/h' if part < len(GROUP_NAMES) else 's'})", *values, *shares]
            )
    headings = ("", "Mean") if fit is None else ("", "Start", "Fit", "Share of the trips' time")
    text = "Speeds are those between junctions, in light traffic."
    if fit is not None:
        text += " What the trips hardly use keeps its starting value."
    return Section("Speeds and delays", text, headings=headings, rows=rows)


def _typical(model: TravelModel, roads: Roads, part: int) -> float:
    """The mean over the roads that have this part, or NaN."""
    if part < CONTROLS:
        values = model.speeds[roads.groups == part, 0]
    else:
        delays = dict(zip(range(CONTROLS, FIXED), (model.delays, *model.at_ends.T)))
        values = delays[part][roads.groups >= 0]
    return round(float(values[values > 0].mean()), 1) if (values > 0).any() else np.nan
