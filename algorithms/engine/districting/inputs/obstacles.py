"""Why no plan keeps the limits, in the user's terms."""

from __future__ import annotations

import math

import numpy as np

from ....errors import AllocusError
from ...core.arrays import Floats, Ints, sums
from ...core.words import count, number
from ...inputs.polygons import Units
from ..problem import Band, Problem
from ..solve import Stage


def check_pieces(problem: Problem, units: Units) -> None:
    """Each separate piece of the map needs a district of its own, and a lock cannot span two."""
    pieces, name = problem.pieces, units.table.name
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


def plain_obstacle(problem: Problem, units: Units, second_field: str) -> str:
    """A reason that shows without any search, or ''."""
    reason = _against_band(problem, units, problem.loads, problem.band, "workload")
    what = f"'{second_field}'"
    reason = reason or _against_band(problem, units, problem.seconds, problem.second_band, what)
    known = problem.homes >= 0
    today = sums(problem.homes[known], problem.loads[known], problem.count + 1)
    must_move = today[-1] + np.maximum(today[:-1] - problem.band.upper, 0).sum()
    if not reason and must_move > problem.most_moved * (1 + 1e-9):
        share = 100 * must_move / problem.loads.sum()
        reason = f"At least {_rounded_up(share)} % of the workload has to change district."
    return reason


def no_plan(stage: Stage, reason: str, second_field: str) -> AllocusError:
    """The error for a stage that ended with no feasible plan."""
    problem, is_certain = stage.problem, bool(reason) or stage.bound == math.inf
    opening = (
        "No plan can keep the limits." if is_certain else "No plan was found in the time limit."
    )
    sentences, remedies = [opening, reason], []
    if stage.plan is None:
        if (problem.locks >= 0).any():
            sentences.append("The locked units could not be joined without cutting each other off.")
            remedies.append("clear some locks")
    else:
        sentences.append(_nearest_miss(problem, stage.plan, second_field, remedies))
    if not is_certain:
        remedies.append("allow the automatic method more time")
    remedies.append("change the number of districts")
    return AllocusError(
        " ".join(filter(None, [*sentences, f"To go on, {', or '.join(remedies)}."]))
    )


def _nearest_miss(problem: Problem, plan: Ints, second_field: str, remedies: list[str]) -> str:
    def deviation(amounts: Floats) -> str:
        totals = sums(plan, amounts, problem.count)
        return _rounded_up(100 * np.abs(totals / totals.mean() - 1).max())

    text = (
        f"The best balance found has every district within {deviation(problem.loads)} % of the mean"
    )
    if problem.band.upper < math.inf:
        remedies.append("widen the band (MAX_DEVIATION)")
    if second_field:
        text += f", and within {deviation(problem.seconds)} % for '{second_field}'"
        remedies.append("widen the second band (SECOND_DEVIATION)")
    if problem.most_moved < math.inf:
        share = 100 * problem.loads[problem.moved(plan)].sum() / problem.loads.sum()
        text += f", and moves {_rounded_up(share)} % of the workload"
        remedies.append("let more move (MAX_MOVED)")
    return f"{text}."


def _against_band(problem: Problem, units: Units, amounts: Floats, band: Band, what: str) -> str:
    most, limit = band.upper * (1 + 1e-9), f"the {number(band.upper)} that a district may hold"
    heaviest = int(amounts.argmax())
    if amounts[heaviest] > most:
        return (
            f"In layer '{units.table.name}', {units.table.feature(units.rows[heaviest])} is too "
            f"heavy: its {what} of {number(amounts[heaviest])} is more than {limit}."
        )
    held = sums(problem.locks + 1, amounts, 2)[1:]
    if held.max() > most:
        return (
            f"The units locked to district {held.argmax() + 1} have a {what} of "
            f"{number(held.max())}, more than {limit}."
        )
    totals = sums(problem.pieces, amounts)
    misfits = np.flatnonzero(
        np.maximum(np.ceil(totals / most), 1) * band.lower > totals * (1 + 1e-9)
    )
    if len(misfits):
        piece = misfits[totals[misfits].argmin()]
        return (
            f"The separate piece with {units.names(np.flatnonzero(problem.pieces == piece))} has a "
            f"{what} of {number(totals[piece])}, which makes no whole number of districts of "
            f"{number(band.lower)} to {number(band.upper)}."
        )
    return ""


def _rounded_up(percent: float) -> str:
    """So that the figure shown would be enough."""
    return f"{math.ceil(percent * 100 - 1e-9) / 100:g}"
