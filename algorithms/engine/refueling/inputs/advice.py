"""What would help when many trips cannot be served by any choice of sites."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....memory import fits_in_memory
from ....requests.refueling import RefuelingRequest
from ...core.arrays import FloatGrid, Floats, Ints
from ...core.words import count, number, percent
from ...network.prepared import PreparedRoads
from ..problem import Fleet, Problem
from ..solvers.detours import WithDetours
from .detours import Atlas, limits_of
from .feasibility import least_ranges

_MANY = 0.1
# Detours are tried on about this many trips, if there are at most so many sites.
_SAMPLE, _MOST_SITES, _BYTES_A_PAIR = 150, 8000, 50
_EXTRAS = (0.5, 1, 2, 5, 10, 20, 50, 100)
# A detour is named when it first brings each of these shares of the trips, or else the best one.
_TELLING_SHARES = (0.25, 0.75)


def advise(
    request: RefuelingRequest,
    problem: Problem,
    trips: Ints,
    *,
    roads: PreparedRoads,
    sites: Floats,
    ends: FloatGrid,
    usual: FloatGrid,
    unit: str,
) -> str:
    """Say why and what would help, if `trips`, which have a way but run dry, are many.

    `sites` and `ends` are positions on the network, and `usual` has the length of each leg.
    """
    if len(trips) <= _MANY * len(problem.flows):
        return ""
    spare = ", with one to spare" if problem.must_survive else ""
    where = "within the detour allowed" if request.has_detours else "on the trip's own way"
    text = f"For {count(len(trips), 'trip')}, too few candidates lie {where} for the range{spare}."
    remedies = []
    if (
        request.candidates is not None
        and len(sites) <= _MOST_SITES
        and fits_in_memory(len(sites) ** 2 * _BYTES_A_PAIR)
    ):
        sample = trips[:: len(trips) // _SAMPLE + 1]
        atlas = Atlas.of(roads, sites, ends[sample])
        remedies += _detours(request, problem, atlas, sample, usual[sample], unit)
    if not (request.has_detours or problem.must_survive):
        needed = float(np.median(least_ranges(problem.visits, problem.fleet)[trips]))
        if needed < np.inf:
            remedies.append(
                f"A range of {number(np.ceil(needed))} {unit} would bring half of them."
            )
    return " ".join(
        [text, *remedies, "More candidates would help too, such as mid-road sites (SPACING)."]
    )


def _detours(
    request: RefuelingRequest,
    problem: Problem,
    atlas: Atlas,
    sample: Ints,
    usual: FloatGrid,
    unit: str,
) -> list[str]:
    fleet: Fleet = problem.fleet._replace(ranges=problem.fleet.ranges[sample])
    detours = atlas.measure(usual, float(fleet.ranges.max()))
    gains = {}
    for extra in (each for each in _EXTRAS if each > request.detour_extra):
        wider = detours._replace(limits=limits_of(usual, request.detour, extra))
        ways = WithDetours(replace(problem, fleet=fleet), wider)
        gains[extra] = float(ways.served(problem.is_usable, np.arange(len(sample))).mean())
        if gains[extra] >= _TELLING_SHARES[-1]:
            break
    best = max(gains.values(), default=0.0)
    if not best:
        return [f"No detour of up to {number(_EXTRAS[-1])} {unit} would help."]
    named = {next(e for e in gains if gains[e] >= min(share, best)) for share in _TELLING_SHARES}
    first, *second = (
        f"{number(e)} {unit} about {percent(round(gains[e], 2), 1)}" for e in sorted(named)
    )
    text = f"A detour (DETOUR_EXTRA) of {first.replace('about', 'would bring about')} of them"
    return [f"{text}, and one of {second[0]}." if second else f"{text}."]
