"""The layer, numbers and report that the station size job returns."""

from __future__ import annotations

import numpy as np

from ....palette import SITE
from ....requests.queues import StationSizeRequest
from ....tables import Column, Outcome, ResultTable, Rows
from ...core.arrays import Floats
from ...core.run import Run
from ...core.words import count, number, percent
from ...inputs.ids import id_text
from ...report.charts import Series, bar_chart
from ...report.maps import Layer, Map
from ...report.page import Report, Section
from ...report.result_maps import ResultMap
from ..problem import Problem, Sizes

# The dots of the smallest, middling and largest stations, in pixels.
_DOT_SIZES = (9, 13, 18)
_CERTAINTY = (
    "One plug fewer at any station would pass the limit. That holds if drivers arrive at random, "
    "at the busiest hour's rate, and their charging times vary widely (an M/M/c queue)."
)


def make_outcome(
    run: Run, request: StationSizeRequest, arrivals: Floats, problem: Problem, sizes: Sizes
) -> Outcome:
    """Tell the log the answer, and make the outputs. `arrivals` is NaN where it was not given."""
    is_known, plugs = ~np.isnan(arrivals), int(sizes.plugs.sum())
    answer = (
        f"It takes {count(plugs, 'plug')} at {count(int((sizes.plugs > 0).sum()), 'station')} to "
        f"keep the mean wait within {number(request.max_wait)} minutes in the busiest hour."
    )
    run.answer(answer, _CERTAINTY)

    def known(values: Floats) -> Floats:
        return np.where(is_known, values, np.nan)

    counts = [own if has else None for own, has in zip(sizes.plugs.tolist(), is_known)]
    use = 100 * problem.loads / np.maximum(sizes.plugs, 1)
    columns = [
        Column("plugs", "Plugs", "int", counts),
        Column("wait", "Mean wait in the busiest hour (min)", "float", known(sizes.waits)),
        Column("use", "Plugs in use in that hour (%)", "float", known(use)),
        Column(
            "wait_pct", "Drivers who wait in that hour (%)", "float", known(100 * sizes.chances)
        ),
    ]
    every = Rows(request.stations.parameter, np.arange(len(arrivals)))
    tables = {"OUTPUT": ResultTable(columns, "input", [every])}
    mean_wait = float(sizes.waits @ problem.loads / (problem.loads.sum() or 1))
    values = {"PLUG_COUNT": plugs, "MEAN_WAIT": mean_wait}
    if not request.report:
        return Outcome(values, tables)
    report = Report(
        title="Plugs for each station",
        answer=answer,
        grade=None,
        certainty=_CERTAINTY,
        objective_name="",
        figures=[
            ("Plugs", f"{plugs:,}"),
            ("Mean wait in the busiest hour (min)", mean_wait),
            ("Plugs in use in that hour", percent(float(problem.loads.sum()), plugs)),
        ],
        sections=[_stations(request, arrivals, sizes, columns)],
        facts=[
            ("Arrivals", f"{request.charging_share:g} % of the field '{request.arrivals_field}'"),
            ("Busiest hour", f"{request.peak_share:g} % of a day's arrivals"),
            ("Mean time at a plug", f"{request.charge_minutes:g} minutes"),
        ],
    )
    return Outcome(values, tables, report.render(run, _map(ResultMap(run, request, tables), sizes)))


def _map(drawn: ResultMap, sizes: Sizes) -> Map | None:
    """Draw the stations in up to three sizes, each with its number of plugs if they are few."""
    stations, plugs = drawn.geometries("OUTPUT"), sizes.plugs
    for size, own in zip(_DOT_SIZES, np.array_split(np.unique(plugs[plugs > 0]), len(_DOT_SIZES))):
        if len(own):
            name = f"{own[0]} to " * (len(own) > 1) + count(int(own[-1]), "plug")
            is_own = np.isin(plugs, own)
            drawn.layers.append(Layer(name, stations[is_own], SITE, size, labels=[*plugs[is_own]]))
    return drawn.draw()


def _stations(
    request: StationSizeRequest, arrivals: Floats, sizes: Sizes, columns: list[Column]
) -> Section:
    order = np.argsort(-sizes.plugs, kind="stable")
    names = [id_text(request.stations.ids[row]) for row in order]
    plugs, stations = np.unique(sizes.plugs, return_counts=True)
    series = Series("Stations", np.arange(float(len(plugs))), stations.astype(float))
    return Section(
        "The stations",
        chart=bar_chart([*map(str, plugs)], [series], "Stations", "Plugs at a station"),
        headings=["Station", "Arrivals a day", *(column.alias for column in columns)],
        rows=[
            [name, arrivals[row], *(column.values[row] for column in columns)]
            for name, row in zip(names, order)
        ],
    )
