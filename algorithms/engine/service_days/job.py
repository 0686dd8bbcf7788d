"""The service days job."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...errors import AllocusError
from ...requests.service_days import ServiceDaysRequest
from ...tables import Outcome, Table
from ..core.arrays import Flags
from ..core.run import Run
from ..core.words import count
from ..inputs.dates import Dates, parse_dates, read_dates
from ..inputs.ids import id_text, plain_name, spelt_alike
from .inputs.rota import Rota, parse_rota, rota_text, take_turns
from .outputs.report import Schedule, present

_FRIDAY = 4


def servicedays(run: Run, request: ServiceDaysRequest) -> Outcome:
    """Give each order the first day after its request on which its rules allow a visit."""
    jobs, areas = request.jobs, request.districts
    run.phase("Choosing service days", 10, 80)
    requested = read_dates(jobs, request.date_field)
    listed = [
        each.strip() for each in re.split(r"[;\n]|,(?!\s*\d{4}\s*(?:[,;\n]|$))", request.holidays)
    ]
    holidays = parse_dates(listed, lambda _: "The list of holidays (HOLIDAYS)")
    holidays = holidays[~np.isnat(holidays)]
    districts, known, rows = _districts(run, jobs, areas, request.district_field)
    waits = _waiting(run, jobs, request, has_districts=bool(areas or request.district_field))
    on_weekdays = _of_types(run, jobs, request.type_field, request.weekday_types)
    rota = _rota(run, request, known) if waits.any() else {}

    days, reasons = np.full(len(jobs), np.datetime64("NaT", "D")), {}
    cases: dict[tuple[str | None, bool], list[int]] = {}
    for row, is_waiting in enumerate(waits.tolist()):
        cases.setdefault((districts[row] if is_waiting else None, on_weekdays[row]), []).append(row)
    for (district, is_weekday_only), own in cases.items():
        allowed = list(request.working_days) if district is None else rota.get(district, [])
        allowed = [day for day in allowed if day <= _FRIDAY or not is_weekday_only]
        if allowed:
            days[own] = _first_after(requested[own], allowed, holidays)
        else:
            reasons.update(dict.fromkeys(own, _why_no_day(district, rota)))
    reasons.update(dict.fromkeys(np.flatnonzero(np.isnat(requested)).tolist(), "no request date"))
    if len(reasons) == len(jobs):
        raise AllocusError(
            f"No order of '{jobs.name}' can be given a day. For {jobs.feature(0)}: {reasons[0]}. "
            "Check the date field, the districts and the working days."
        )
    dated, waited = ~np.isnat(days), np.full(len(jobs), np.nan)
    mask = _week_mask(list(request.working_days))
    waited[dated] = np.busday_count(requested[dated] + 1, days[dated] + 1, mask, holidays)
    schedule = Schedule(jobs, days, waited, request.deadline, dict(sorted(reasons.items())), rota)
    return present(run, schedule, areas, rows, request.report)


def _week_mask(days: list[int]) -> list[bool]:
    return [day in days for day in range(7)]


def _first_after(requested: Dates, allowed: list[int], holidays: Dates) -> Dates:
    return np.busday_offset(requested + 1, 0, "forward", _week_mask(allowed), holidays)


def _why_no_day(district: str | None, rota: Rota) -> str:
    if district == "":
        return "it waits for its district's day, but is in no district"
    if district is not None and district not in rota:
        return f"it waits for its district's day, but the rota gives '{district}' none"
    return "it is for weekdays only, but its days all fall on the weekend"


def _districts(
    run: Run, jobs: Table, areas: Table | None, field: str
) -> tuple[list[str], set[str], Any]:
    """Each order's district or '', every district there is, and each order's row in `areas`."""
    if areas is None:
        names = spelt_alike([*map(plain_name, jobs.columns.get(field, [None] * len(jobs)))])
        return names, set(names) - {""}, None
    # The polygon libraries are slow to load.
    from ..inputs.polygons import read_units

    units = read_units(run, areas, [jobs])
    found = units.holding(jobs, units.usual_tolerance())
    rows = np.where(found < 0, -1, units.rows[found])
    if (rows < 0).all():
        raise units.far_from(jobs, "order")
    names = [*map(plain_name, areas.ids), ""]
    return [names[row] for row in rows.tolist()], set(names) - {""}, rows


def _waiting(run: Run, jobs: Table, request: ServiceDaysRequest, *, has_districts: bool) -> Flags:
    if not request.type_field:
        return np.full(len(jobs), has_districts)
    if has_districts and not request.waiting_types:
        run.warn("No job type is chosen to wait for its district's day, so districts play no part.")
    return _of_types(run, jobs, request.type_field, request.waiting_types)


def _of_types(run: Run, jobs: Table, field: str, listed: str) -> Flags:
    """Which orders have one of the listed types, in any case."""
    if not listed.strip():
        return np.zeros(len(jobs), dtype=bool)
    types = [plain_name(value).casefold() for value in jobs.columns[field]]
    # A semicolon lets a type's own name hold a comma.
    is_whole = ";" in listed or plain_name(listed).casefold() in types
    chosen = {plain_name(name).casefold() for name in listed.split(";" if is_whole else ",")} - {""}
    absent = sorted(chosen - set(types))
    if absent:
        present_types = sorted({id_text(value) for value in jobs.columns[field]} - {""})
        run.warn(
            f"Layer '{jobs.name}', field '{field}': no order has the type "
            f"{' or '.join(map(repr, absent))}. It has {count(len(present_types), 'type')}: "
            f"{', '.join(present_types[:12])}."
        )
    return np.array([each in chosen for each in types])


def _rota(run: Run, request: ServiceDaysRequest, districts: set[str]) -> Rota:
    if request.rota.strip():
        given = parse_rota(request.rota, list(request.working_days))
        spellings = {name.casefold(): name for name in districts}
        names = (plain_name(name) for name in given)
        rota = {spellings.get(n.casefold(), n): days for n, days in zip(names, given.values())}
    else:
        rota = take_turns(districts, list(request.working_days), request.days_per_district)
    run.note(f"The districts' days are {rota_text(rota)}.")
    return rota
