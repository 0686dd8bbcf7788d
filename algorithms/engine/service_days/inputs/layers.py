"""From the orders, the districts and the typed lists to a problem."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....errors import AllocusError
from ....requests.service_days import ServiceDaysRequest
from ....tables import Table
from ...core.arrays import Flags, Ints
from ...core.run import Run
from ...core.words import count
from ...inputs.dates import parse_date_list, read_dates
from ...inputs.ids import id_text, plain_name, spelt_alike
from ..problem import Problem, Schedule
from .rota import read_rota

_MOST_TYPES_LISTED = 12


@dataclass(frozen=True)
class Inputs:
    """The problem and, if there is a layer of districts, each order's row in it or -1."""

    problem: Problem
    district_rows: Ints | None


def read_inputs(run: Run, request: ServiceDaysRequest) -> Inputs:
    """Read each order's date, district and rules, and the calendar."""
    orders = request.jobs
    request_dates = read_dates(orders, request.date_field)
    holidays = parse_date_list(request.holidays, "The list of holidays (HOLIDAYS)")
    if request.districts is None:
        district_rows = None
        values = orders.columns.get(request.district_field, [None] * len(orders))
        names = spelt_alike([plain_name(value) for value in values])
        districts = names
    else:
        district_rows = _locate(run, orders, request.districts)
        names = [plain_name(id_) for id_ in request.districts.ids]
        districts = [names[row] if row >= 0 else "" for row in district_rows.tolist()]
    waits_for_district = _waits_for_district(run, request)
    is_weekdays_only = _has_type(run, orders, request.type_field, request.weekday_types)
    problem = Problem(
        request_dates=request_dates,
        districts=districts,
        waits_for_district=waits_for_district,
        is_weekdays_only=is_weekdays_only,
        working_days=request.working_days,
        holidays=holidays,
        rota=read_rota(run, request, set(names) - {""}) if waits_for_district.any() else {},
        deadline=request.deadline,
    )
    return Inputs(problem, district_rows)


def require_some_day(orders: Table, schedule: Schedule) -> None:
    """Raise AllocusError if no order got a day, which points to a wrong field or setting."""
    if len(schedule.reasons) == len(orders):
        raise AllocusError(
            f"No order of '{orders.name}' can be given a day. For {orders.feature(0)}: "
            f"{schedule.reasons[0]}. Check the date field, the districts and the working days."
        )


def _locate(run: Run, orders: Table, districts: Table) -> Ints:
    """Find the row of the district that holds each order, or -1."""
    # The polygon libraries are slow to load.
    from ...inputs.polygons import read_units

    units = read_units(run, districts, [orders])
    found = units.holding(orders, units.usual_tolerance())
    rows = np.where(found < 0, -1, units.rows[found])
    if (rows < 0).all():
        raise units.far_from(orders, "order")
    return rows


def _waits_for_district(run: Run, request: ServiceDaysRequest) -> Flags:
    """Flag the orders of the waiting types or, with no types, all if there are districts."""
    has_districts = bool(request.districts or request.district_field)
    if not request.type_field:
        return np.full(len(request.jobs), has_districts)
    if has_districts and not request.waiting_types:
        run.warn("No job type is chosen to wait for its district's day, so districts play no part.")
    return _has_type(run, request.jobs, request.type_field, request.waiting_types)


def _has_type(run: Run, orders: Table, field: str, listed: str) -> Flags:
    """Flag the orders that have one of the listed types, in upper or lower case."""
    if not listed.strip():
        return np.zeros(len(orders), dtype=bool)
    types = [plain_name(value).casefold() for value in orders.columns[field]]
    # A type's own name may hold a comma, if it stands alone or the list has semicolons.
    separator = ";" if ";" in listed or plain_name(listed).casefold() in types else ","
    chosen = {plain_name(name).casefold() for name in listed.split(separator)} - {""}
    absent = sorted(chosen - set(types))
    if absent:
        present = sorted({id_text(value) for value in orders.columns[field]} - {""})
        run.warn(
            f"Layer '{orders.name}', field '{field}': no order has the type "
            f"{' or '.join(map(repr, absent))}. It has {count(len(present), 'type')}: "
            f"{', '.join(present[:_MOST_TYPES_LISTED])}."
        )
    return np.array([each in chosen for each in types])
