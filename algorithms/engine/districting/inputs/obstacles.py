"""Why no plan keeps the limits, in the user's terms."""

from __future__ import annotations

import math

import numpy as np

from ....errors import AllocusError
from ....requests.districting import DistrictsRequest
from ...core.arrays import Floats, Ints, sums
from ...core.words import count, number
from ...inputs.polygons import Units
from ..problem import ROUNDING, Band, Problem, Stage


def check_pieces(problem: Problem, units: Units) -> None:
    """Raise AllocusError if the map has more pieces than districts, or a lock spans two pieces."""
    pieces = problem.pieces
    name = units.table.name
    size = int(pieces.max()) + 1
    remedy = "Draw connectors across the gaps or barriers"
    if size > problem.count:
        smallest = np.flatnonzero(pieces == np.bincount(pieces).argmin())
        raise AllocusError(
            f"Layer '{name}' falls into {size:,} separate pieces, more than the "
            f"{count(problem.count, 'district')} asked for. The smallest holds "
            f"{units.names(smallest)}. {remedy}, or ask for more districts."
        )
    for district in np.unique(problem.locks[problem.locks >= 0]):
        locked = np.flatnonzero(problem.locks == district)
        firsts = locked[np.unique(pieces[locked], return_index=True)[1]]
        if len(firsts) > 1:
            raise AllocusError(
                f"Layer '{name}': {units.names(firsts)} are locked to one district, but lie in "
                f"separate pieces of the map. {remedy}, or clear a lock."
            )


def check_limit(problem: Problem, units: Units, limit: float) -> None:
    """Raise AllocusError if one unit alone passes the workload limit."""
    heaviest = int(problem.loads.argmax())
    if problem.loads[heaviest] > limit * (1 + ROUNDING):
        raise AllocusError(
            f"In layer '{units.table.name}', {units.table.feature(units.rows[heaviest])} has a "
            f"workload of {number(problem.loads[heaviest])}, more than the {number(limit)} that a "
            "district may hold. Raise the limit (WORKLOAD_LIMIT), or split that unit."
        )


def check_reached(units: Units, costs: Floats) -> None:
    """Raise AllocusError if a unit has no way to its district's centre."""
    lost = np.flatnonzero(~np.isfinite(costs))
    if len(lost):
        raise AllocusError(
            f"Layer '{units.table.name}': in the best plan found, no road leads from "
            f"{count(len(lost), 'unit')} ({units.names(lost)}) to the district's centre. Look at "
            "the roads there with Check a road network, or filter those units out."
        )


def evident_obstacle(request: DistrictsRequest, problem: Problem, units: Units) -> str:
    """Give a reason why no plan keeps the limits that shows without any search, or ''."""
    second = f"'{request.second_field}'"
    return (
        _band_obstacle(problem, units, problem.loads, band=problem.band, what="workload")
        or _band_obstacle(
            problem, units, problem.second_loads, band=problem.second_band, what=second
        )
        or _moving_obstacle(problem)
    )


def no_plan_error(request: DistrictsRequest, stage: Stage, obstacle: str = "") -> AllocusError:
    """Make the error for a stage that ended with no feasible plan, with what the user can try."""
    is_certain = bool(obstacle) or stage.bound == math.inf
    opening = (
        "No plan can keep the limits." if is_certain else "No plan was found in the time limit."
    )
    finding = ""
    remedies: list[str] = []
    if stage.plan is not None:
        finding, remedies = _describe_miss(request, stage.problem, stage.plan)
    elif (stage.problem.locks >= 0).any():
        finding = "The locked units could not be joined without cutting each other off."
        remedies = ["clear some locks"]
    if not is_certain:
        remedies.append("allow the automatic method more time")
    remedies.append("change the number of districts")
    advice = f"To go on, {', or '.join(remedies)}."
    return AllocusError(" ".join(filter(None, [opening, obstacle, finding, advice])))


def _describe_miss(
    request: DistrictsRequest, problem: Problem, plan: Ints
) -> tuple[str, list[str]]:
    """Say how near a plan comes to the limits, and list the ways to ease them."""

    def deviation(amounts: Floats) -> str:
        totals = sums(plan, amounts, problem.count)
        return _rounded_up(100 * np.abs(totals / totals.mean() - 1).max())

    text = (
        f"The best balance found has every district within {deviation(problem.loads)} % of the mean"
    )
    remedies = []
    if problem.band.upper < math.inf:
        remedies.append("widen the band (MAX_DEVIATION)")
    if request.second_field:
        text += f", and within {deviation(problem.second_loads)} % for '{request.second_field}'"
        remedies.append("widen the second band (SECOND_DEVIATION)")
    if problem.most_moved < math.inf:
        text += f", and moves {_rounded_up(problem.moved_percent(plan))} % of the workload"
        remedies.append("let more move (MAX_MOVED)")
    return f"{text}.", remedies


def _moving_obstacle(problem: Problem) -> str:
    """Say so if the dissolved and the overfull districts must shed more than may move."""
    has_home = problem.homes >= 0
    today = sums(problem.homes[has_home], problem.loads[has_home], problem.count + 1)
    must_move = today[-1] + np.maximum(today[:-1] - problem.band.upper, 0).sum()
    if must_move > problem.most_moved * (1 + ROUNDING):
        share = 100 * must_move / problem.loads.sum()
        return f"At least {_rounded_up(share)} % of the workload has to change district."
    return ""


def _band_obstacle(
    problem: Problem, units: Units, amounts: Floats, *, band: Band, what: str
) -> str:
    """Name a unit, a locked district or a piece of the map that cannot fit the band, if any."""
    most = band.upper * (1 + ROUNDING)
    limit = f"the {number(band.upper)} that a district may hold"
    heaviest = int(amounts.argmax())
    if amounts[heaviest] > most:
        return (
            f"In layer '{units.table.name}', {units.table.feature(units.rows[heaviest])} is too "
            f"heavy: its {what} of {number(amounts[heaviest])} is more than {limit}."
        )
    locked = sums(problem.locks + 1, amounts, 2)[1:]
    if locked.max() > most:
        return (
            f"The units locked to district {locked.argmax() + 1} have a {what} of "
            f"{number(locked.max())}, more than {limit}."
        )
    totals = sums(problem.pieces, amounts)
    fewest_districts = np.maximum(np.ceil(totals / most), 1)
    misfits = np.flatnonzero(fewest_districts * band.lower > totals * (1 + ROUNDING))
    if len(misfits):
        piece = misfits[totals[misfits].argmin()]
        return (
            f"The separate piece with {units.names(np.flatnonzero(problem.pieces == piece))} has a "
            f"{what} of {number(totals[piece])}, which makes no whole number of districts of "
            f"{number(band.lower)} to {number(band.upper)}."
        )
    return ""


def _rounded_up(percent: float) -> str:
    """Round up to two decimals, so that the figure shown would be enough."""
    return f"{math.ceil(percent * 100 - ROUNDING) / 100:g}"
