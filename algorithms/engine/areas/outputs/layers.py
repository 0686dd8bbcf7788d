"""The layers, numbers and report that the service areas job returns."""

from __future__ import annotations

import numpy as np
import shapely

from ....memory import require_memory
from ....palette import BANDS, SITE
from ....requests.areas import ServiceAreasRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import FloatGrid, Floats, offsets, owners, sums
from ...core.run import Run
from ...core.words import count, first_reason, number, percent
from ...costs.road import RoadCosts
from ...costs.travel import Travel
from ...inputs.ids import id_column, id_text
from ...inputs.numbers import read_weights
from ...network.graph import Network, positions_between
from ...network.regions import positions_at
from ...report.maps import Layer, Map, points
from ...report.page import Report, Section
from ...report.result_maps import ResultMap
from ..problem import Area

_BYTES_A_STRETCH = 600
_CERTAINTY = "The figures rest on exact travel along the roads, which the polygons only picture."


def make_outcome(
    run: Run, request: ServiceAreasRequest, travel: Travel, costs: RoadCosts, areas: dict[int, Area]
) -> Outcome:
    """Tell the log the answer, and make the outputs. `areas` go by the site's row."""
    sites, breaks, unit = request.sites, np.array(request.limits), travel.unit
    lost = np.array([*travel.column_reasons], dtype=np.int64)
    if len(lost):
        run.warn(
            f"Layer '{sites.name}': left out {count(len(lost), 'site')} ({sites.features(lost)})"
            + first_reason(len(lost), travel.column_reasons[lost[0]])
        )
    by_band, by_nearest, total = _weights(run, request, travel, breaks)
    origin = "the site" if len(areas) == 1 else f"one of the {len(areas):,} sites"
    within = f"within {number(breaks[-1])} {unit} of {origin}"
    answer = f"Found the roads {within}."
    if request.demand is not None:
        answer = f"{percent(by_nearest.sum(), total)} of the demand is {within}."
    run.answer(answer, _CERTAINTY)

    reasons = Column("reason", "Reason", "text", list(travel.column_reasons.values()))
    tables = {
        "OUTPUT": _polygons(request, costs.roads.network, areas, by_band, unit),
        "UNSERVED": ResultTable([reasons], "input", [Rows(sites.parameter, lost)]),
    }
    if request.roads:
        tables["ROADS"] = _roads(request, costs.roads.network, areas, unit)
    served = float(by_nearest.sum())
    values = {"SERVED_WEIGHT": served, "COVERED_SHARE": 100 * served / total if total else None}
    if not request.report:
        return Outcome(values, tables)
    sections = [Section.of_table("Each site's bands", tables["OUTPUT"])]
    if total:
        rows = [
            (limit, own, percent(own, total)) for limit, own in zip(breaks, by_nearest.cumsum())
        ]
        headings = [f"Within ({unit})", "Weight", "Share"]
        text = "Demand counts once here, by its nearest site."
        sections.insert(0, Section("Demand near any site", text, headings=headings, rows=rows))
    way = "From the sites" if travel.reverse else "To the sites"
    facts = [("Travel", f"{way}, in {unit}, by {travel.source}")]
    report = Report("Service areas", answer, None, "", [], sections, facts, _CERTAINTY)
    return Outcome(values, tables, report.render(run, _bands_map(run, request, tables, unit)))


def _bands_map(
    run: Run, request: ServiceAreasRequest, tables: dict[str, ResultTable], unit: str
) -> Map | None:
    """Draw nearer bands over further ones, so that land has the colour of its nearest site."""
    drawn, limits = ResultMap(run, request, tables), request.limits
    polygons, costs = drawn.geometries("OUTPUT"), np.array(drawn.column("OUTPUT", "cost"))
    shades = np.linspace(0, len(BANDS) - 1, len(limits)).round().astype(int)
    for limit, shade in zip(limits[::-1], shades[::-1]):
        name = f"Up to {number(limit)} {unit}"
        drawn.layers.append(Layer(name, polygons[costs == limit], BANDS[shade], 0, opacity=1))
    names = [*map(id_text, request.sites.ids)]
    drawn.layers.append(Layer("Site", points(request.sites.positions), SITE, 13, labels=names))
    return drawn.draw()


def _weights(
    run: Run, request: ServiceAreasRequest, travel: Travel, breaks: Floats
) -> tuple[FloatGrid, Floats, float]:
    """Add up the demand in each site's bands, in the bands of its nearest site, and in all."""
    shape, demand = (len(request.sites), len(breaks)), request.demand
    if demand is None:
        return np.full(shape, np.nan), np.full(len(breaks), np.nan), 0.0
    weights, lost = read_weights(run, demand, request.weight_field), [*travel.row_reasons]
    if lost:
        run.warn(
            f"Layer '{demand.name}': no band holds {count(len(lost), 'point')} "
            f"({demand.features(lost)}){first_reason(len(lost), travel.row_reasons[lost[0]])}"
        )
    near = travel.costs.within(breaks[-1])
    row, band = owners(near.starts), np.searchsorted(breaks, near.costs)
    by_band = sums(near.columns * len(breaks) + band, weights[row], shape[0] * shape[1])
    nearest = np.full(len(demand), len(breaks))
    np.minimum.at(nearest, row, band)
    return (
        by_band.reshape(shape),
        sums(nearest, weights, len(breaks) + 1)[:-1],
        float(weights.sum()),
    )


def _band_columns(
    request: ServiceAreasRequest, sites: np.ndarray, bands: np.ndarray, unit: str
) -> list[Column]:
    limits = np.array([0, *request.limits])
    return [
        id_column("site_id", "Site", request.sites.ids, sites),
        Column("from_cost", f"From ({unit})", "float", limits[bands]),
        Column("cost", f"Up to ({unit})", "float", limits[bands + 1]),
    ]


def _polygons(
    request: ServiceAreasRequest,
    network: Network,
    areas: dict[int, Area],
    weights: FloatGrid,
    unit: str,
) -> ResultTable:
    """Make a feature for every site and band. One with no land of its own has no geometry."""
    size = len(request.limits)
    sites, bands = np.repeat([*areas], size), np.tile(np.arange(size), len(areas))
    lengths = [
        sums(a.band, network.length[a.edge] * (a.end - a.begin), size) for a in areas.values()
    ]
    columns = [
        *_band_columns(request, sites, bands, unit),
        Column("weight", "Demand in the band", "float", weights[sites, bands]),
        Column(
            "road_len",
            f"Roads in the band ({network.ground.unit})",
            "float",
            np.concatenate(lengths),
        ),
    ]
    shapes = [areas[site].polygons.get(band, b"") for site, band in zip(sites, bands)]
    return ResultTable(columns, "polygon", [Rows(request.sites.parameter, sites)], shapes)


def _roads(
    request: ServiceAreasRequest, network: Network, areas: dict[int, Area], unit: str
) -> ResultTable:
    """Make a feature of all the roads in each band of each site."""
    stretches = sum(len(area.edge) for area in areas.values())
    require_memory(
        stretches * _BYTES_A_STRETCH,
        f"Drawing {count(stretches, 'stretch', 'stretches')} of road",
        "Leave out the output of roads reached (ROADS).",
    )
    keys, shapes = [], []
    for site, area in areas.items():
        begin, end = (positions_at(network, area.edge, own) for own in (area.begin, area.end))
        positions, sizes = positions_between(begin, end, np.zeros(len(begin), dtype=bool))
        lines = shapely.linestrings(network.xy_at(positions), indices=owners(offsets(sizes)))
        for band in np.unique(area.band).tolist():
            keys.append((site, band))
            shapes.append(shapely.multilinestrings(lines[area.band == band]).wkb)
    sites, bands = np.array(keys, dtype=np.int64).reshape(-1, 2).T
    return ResultTable(_band_columns(request, sites, bands, unit), "lines", shapes=shapes)
