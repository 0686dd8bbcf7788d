"""Giving each order the first day that its rules allow. No order's day depends on another's."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...requests.service_days import Weekday
from ..inputs.dates import Dates
from .problem import Problem, Rota, Schedule


def solve(problem: Problem) -> Schedule:
    """Find each order's day and its wait in working days, or the reason why it has none."""
    earliest = problem.request_dates + 1
    days = np.full(len(earliest), np.datetime64("NaT", "D"))
    reasons: dict[int, str] = {}
    for (district, is_weekdays_only), orders in _group_by_rules(problem).items():
        allowed = problem.working_days if district is None else problem.rota.get(district, [])
        if is_weekdays_only:
            allowed = [day for day in allowed if day <= Weekday.FRIDAY]
        if allowed:
            days[orders] = np.busday_offset(
                earliest[orders],
                offsets=0,
                roll="forward",
                weekmask=_week_mask(allowed),
                holidays=problem.holidays,
            )
        else:
            reasons.update(dict.fromkeys(orders, _why_no_day(district, problem.rota)))
    reasons.update(dict.fromkeys(np.flatnonzero(np.isnat(earliest)).tolist(), "no request date"))

    has_day = ~np.isnat(days)
    waits = np.full(len(days), np.nan)
    waits[has_day] = np.busday_count(
        earliest[has_day], days[has_day] + 1, _week_mask(problem.working_days), problem.holidays
    )
    first_days, due_days = _free_days(problem, days)
    return Schedule(
        days=days,
        waits=waits,
        is_late=waits > problem.deadline,
        reasons=dict(sorted(reasons.items())),
        first_days=first_days,
        due_days=due_days,
    )


def _free_days(problem: Problem, days: Dates) -> tuple[Dates, Dates]:
    """Give a waiting order the days from the next working one to its deadline. Others keep one.

    Those of an order for weekdays only stop short of any weekend on which teams work.
    """
    firsts, dues = days.copy(), days.copy()
    calendar = np.busdaycalendar(_week_mask(problem.working_days), problem.holidays)
    for order in np.flatnonzero(problem.waits_for_district & ~np.isnat(days)).tolist():
        steps = np.arange(problem.deadline)
        span = np.busday_offset(
            problem.request_dates[order] + 1, steps, "forward", busdaycal=calendar
        )
        if problem.is_weekdays_only[order]:
            runs = itertools.groupby(span, key=lambda day: bool(np.is_busday(day)))
            span = next((np.array([*run]) for is_weekday, run in runs if is_weekday), days[[order]])
        firsts[order], dues[order] = span[0], span[-1]
    return firsts, dues


def _group_by_rules(problem: Problem) -> dict[tuple[str | None, bool], list[int]]:
    """Group the orders by the district that they wait for, if any, and by weekdays only."""
    groups = defaultdict(list)
    for order, waits in enumerate(problem.waits_for_district.tolist()):
        district = problem.districts[order] if waits else None
        groups[district, bool(problem.is_weekdays_only[order])].append(order)
    return groups


def _week_mask(days: Sequence[Weekday]) -> list[bool]:
    return [day in days for day in Weekday]


def _why_no_day(district: str | None, rota: Rota) -> str:
    if district == "":
        return "it waits for its district's day, but is in no district"
    if district is not None and district not in rota:
        return f"it waits for its district's day, but the rota gives '{district}' none"
    return "it is for weekdays only, but its days all fall on the weekend"
