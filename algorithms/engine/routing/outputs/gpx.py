"""The routes as GPX 1.1, for a driver's phone or satnav."""

from __future__ import annotations

import html
import re

import numpy as np

from ....clock import clock_text
from ...inputs.ids import id_text
from ..problem import Visit
from .roster import Duty, Roster
from .wording import depot_name, duty_name, task_at

_OPENING = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<gpx version="1.1" creator="Allocus" xmlns="http://www.topografix.com/GPX/1/1">'
)
# Characters that XML cannot hold, even escaped.
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def make_gpx(roster: Roster) -> str:
    """Write a route for each team's day. Its points are the stops, the depot's included."""
    request = roster.inputs.request
    positions = np.vstack([request.jobs.positions, request.depots.positions])
    lines = [_OPENING]
    for duty in roster.duties:
        lines += ["<rte>", _element("name", duty_name(roster, duty))]
        points = zip(duty.places(len(request.jobs)), _labels(roster, duty))
        for place, (name, description) in points:
            longitude, latitude = positions[place]
            lines.append(
                f'<rtept lat="{latitude:.7f}" lon="{(longitude + 180) % 360 - 180:.7f}">'
                f"{_element('name', name)}{_element('desc', description)}</rtept>"
            )
        lines.append("</rte>")
    return "\n".join([*lines, "</gpx>", ""])


def _labels(roster: Roster, duty: Duty) -> list[tuple[str, str]]:
    """Give each stop a name, and a description with its times, its task and the sheet's fields."""
    request = roster.inputs.request
    jobs = request.jobs
    depot = depot_name(roster, duty)
    first, *stops, last = duty.day.visits
    labels = [(depot, f"Leave {clock_text(first.departure)}")]
    for visit in stops:
        times = f"Arrive {clock_text(visit.arrival)}, leave {clock_text(visit.departure)}"
        name, details = depot, [_break_before(visit), times, task_at(roster, duty, visit)]
        if visit.job is not None:
            row = duty.subproblem.rows[visit.job]
            name = id_text(jobs.ids[row])
            details += [id_text(jobs.columns[field][row]) for field in request.sheet_fields]
        labels.append((name, ". ".join(filter(None, details))))
    arrival = [_break_before(last), f"Arrive {clock_text(last.arrival)}"]
    return [*labels, (depot, ". ".join(filter(None, arrival)))]


def _break_before(visit: Visit) -> str:
    return "" if visit.lunch is None else f"Break from {clock_text(visit.lunch)}"


def _element(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(_NOT_XML.sub(' ', text))}</{tag}>"
