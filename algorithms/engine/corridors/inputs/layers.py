"""From the request's layers to a problem: join the roads, place the sites, list the ways."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....errors import AllocusError
from ....requests.corridors import CorridorsRequest
from ....tables import Table
from ...core.arrays import FloatGrid, Floats
from ...core.run import Run
from ...core.words import count, number, unit_of_field
from ...inputs.sites import site_costs, site_ids
from ...network.prepared import PreparedRoads
from ..problem import Problem
from .contacts import Access, Contacts, cuts_of, longest_without_station, spread_along
from .roads import Roads
from .stations import read_positions, why_too_weak
from .ways import follow_arcs, list_arcs

# A stretch may pass the largest gap by this share, and places a tenth as near are one.
_GAP_TOLERANCE = 1e-6
_MOST_CANDIDATES = 300_000
# The largest gap has the most of these numbers of candidates that keeps the longest gap of today
# within the second number. Finer steps there would slow the search by more than they gain.
_CANDIDATES_A_GAP, _CANDIDATES_TOGETHER = (60, 30, 12), 1500


@dataclass(frozen=True)
class Inputs:
    """The problem, and what the outputs need to name and draw its sites and pieces."""

    problem: Problem
    roads: Roads
    # Piece k lies between cuts k and k + 1 of the roads' axis. Between two roads it has no length.
    cuts: Floats
    contacts: Contacts
    # The sites are the features of `layers`, the candidates first, then any that were made.
    layers: list[Table]
    ids: list[Any]
    xy: FloatGrid
    # For each existing station that does not count, by its row: why not.
    station_reasons: dict[int, str]
    # Where new stations may stand, in words.
    candidates: str
    unit: str


def read_inputs(run: Run, request: CorridorsRequest) -> Inputs:
    """Make the problem, and refuse or warn of data and settings that cannot be meant."""
    travel, existing = request.travel, request.existing
    layers = [layer for layer in (request.candidates, existing) if layer is not None]
    run.phase("Building the network", 15, 25)
    prepared = PreparedRoads(run, travel, [*layers, *filter(None, [request.exits])])
    run.state_basis(prepared.basis)
    roads = Roads.of(prepared.with_rules())
    unit = (
        unit_of_field(travel.scenario_costs[0])
        if travel.scenario_costs
        else roads.network.ground.unit
    )
    _describe_roads(run, request, roads, unit)

    run.phase("Placing the stations", 25, 35)
    exits = None if request.exits is None else read_positions(run, request.exits, roads)
    access = Access(roads, request.access_distance, exits)
    _check_exits(run, request.exits, access)
    own_xy = [read_positions(run, layer, roads) for layer in layers]
    reasons, stations = dict[int, str](), np.zeros(0)
    if existing is not None:
        reasons, stations = _sift_stations(run, request, existing, own_xy[-1], roads, access)
    made, candidates = _make_candidates(request, roads, access, stations, unit)
    xy, listed = np.vstack([*own_xy, made]), sum(map(len, layers))
    first = listed - len(existing or ())
    is_existing = (np.arange(len(xy)) >= first) & (np.arange(len(xy)) < listed)
    is_ignored = np.isin(np.arange(len(xy)) - first, [*reasons]) & is_existing
    contacts = access.contacts(np.where(is_ignored[:, None], np.nan, xy))
    is_placed = np.isin(np.arange(len(xy)), contacts.site)
    if request.candidates is not None:
        _check_candidates(run, request.candidates, is_placed[: len(request.candidates)])

    run.phase("Listing the ways", 35, 50)
    max_gap = request.max_gap * (1 + _GAP_TOLERANCE)
    cuts, contacts = cuts_of(roads, contacts, request.max_gap * _GAP_TOLERANCE / 10)
    reach = max_gap + access.span
    arcs = list_arcs(run, roads, max_gap, reach)
    is_counted = request.p is not None
    problem = Problem(
        ways=follow_arcs(arcs, roads, cuts, contacts, reach=reach, same_visit=access.span),
        lengths=np.diff(cuts) * (roads.road_at(cuts[:-1]) == roads.road_at(cuts[1:])),
        costs=np.ones(len(xy))
        if is_counted
        else site_costs(request, request.candidates, is_existing),
        space=roads.network.ground.in_space(xy),
        is_existing=is_existing & is_placed,
        is_candidate=~is_existing & is_placed,
        max_gap=max_gap,
        count=request.p,
    )
    ids = [*site_ids(layers), *(f"site {number + 1}" for number in range(len(made)))]
    return Inputs(problem, roads, cuts, contacts, layers, ids, xy, reasons, candidates, unit)


def _describe_roads(run: Run, request: CorridorsRequest, roads: Roads, unit: str) -> None:
    total, name = float(roads.lengths.sum()), roads.network.name
    if unit == "km" and not request.travel.scenario_costs:
        run.note(f"Layer '{name}' is {number(total)} km long on the ground, whatever its CRS.")
    if total <= request.max_gap:
        run.warn(
            f"The largest gap of {number(request.max_gap)} {unit} is more than all of '{name}' "
            f"together. If it was meant in metres, give it in {unit}."
        )
    if 0 < request.access_distance <= 10 and not roads.network.ground.planar:
        run.warn(f"The access distance is read as {request.access_distance:g} metres, not km.")


def _check_exits(run: Run, exits: Table | None, access: Access) -> None:
    if exits is not None:
        is_placed = np.isin(np.arange(len(exits)), access.exit_contacts().site)
        _check_placed(run, exits, is_placed, "exit", "on no road", "Move them onto the roads")


def _check_candidates(run: Run, candidates: Table, is_placed: np.ndarray) -> None:
    remedy = "Raise the access distance (ACCESS_DISTANCE)"
    _check_placed(run, candidates, is_placed, "candidate", "out of reach of the roads", remedy)


def _check_placed(
    run: Run, layer: Table, is_placed: np.ndarray, noun: str, fault: str, remedy: str
) -> None:
    lost = np.flatnonzero(~is_placed)
    if len(lost) == len(layer):
        raise AllocusError(
            f"Layer '{layer.name}': every {noun} is {fault} ({layer.features(lost)}). {remedy}, or "
            "check the layer's CRS."
        )
    if len(lost):
        run.warn(
            f"Layer '{layer.name}': left out {count(len(lost), noun)} {fault} "
            f"({layer.features(lost)})."
        )


def _sift_stations(
    run: Run,
    request: CorridorsRequest,
    existing: Table,
    xy: FloatGrid,
    roads: Roads,
    access: Access,
) -> tuple[dict[int, str], Floats]:
    """Give a reason for each station that does not count, and the places of those that do."""
    ground, contacts = roads.network.ground, access.contacts(xy)
    where = "the roads" if request.exits is None else "an exit"
    too_far = f"over {number(request.access_distance)} {ground.small_unit} from {where}"
    reasons = why_too_weak(run, request, existing, xy, ground)
    reasons |= dict.fromkeys(np.setdiff1d(np.arange(len(xy)), contacts.site).tolist(), too_far)
    reasons |= dict.fromkeys(np.flatnonzero(np.isnan(xy).any(axis=1)).tolist(), "no geometry")
    tell = run.note if len(reasons) < len(existing) else run.warn
    tell(
        f"Layer '{existing.name}': {len(existing) - len(reasons):,} of "
        f"{count(len(existing), 'station')} count. The output "
        "'Stations that do not count' (IGNORED) says why any other does not."
    )
    return dict(sorted(reasons.items())), contacts.place[~np.isin(contacts.site, [*reasons])]


def _make_candidates(
    request: CorridorsRequest, roads: Roads, access: Access, stations: Floats, unit: str
) -> tuple[FloatGrid, str]:
    """Give the positions of any candidates that the user did not, and name all the candidates."""
    if request.candidates is not None:
        return np.zeros((0, 2)), f"the candidates of '{request.candidates.name}'"
    if request.exits is not None:
        exits = access.exit_contacts()
        first = np.unique(exits.site, return_index=True)[1]
        return roads.xy_at(exits.place[first]), f"the exits of '{request.exits.name}'"
    gaps = longest_without_station(roads, stations) / request.max_gap
    fitting = (each for each in _CANDIDATES_A_GAP if each * gaps <= _CANDIDATES_TOGETHER)
    spacing = request.spacing or request.max_gap / next(fitting, _CANDIDATES_A_GAP[-1])
    if roads.lengths.sum() / spacing > _MOST_CANDIDATES:
        raise AllocusError(
            f"A candidate every {number(spacing)} {unit} along '{roads.network.name}' makes over "
            f"{_MOST_CANDIDATES:,}. Check that the largest gap (MAX_GAP) is in {unit}, space the "
            "candidates more widely (SPACING), or give a layer of them."
        )
    places = spread_along(roads, stations, request.max_gap, spacing)
    return roads.xy_at(places), f"sites at most {number(spacing)} {unit} apart along the roads"
