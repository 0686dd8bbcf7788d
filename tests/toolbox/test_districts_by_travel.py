import itertools

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.maps import grid_boxes, rectangles
from allocus.tests.support.qgis_session import column, lines, points, rows, run

TRAVEL = {"COMPACTNESS": 3, "LINKS": "TEMPORARY_OUTPUT"}


def town(seed):
    """Eight customers at the corners of uneven blocks, two of whose streets are one-way."""
    chance = np.random.default_rng(seed)
    xy = np.array([(x, y) for y in (0, 900) for x in range(0, 3600, 900)]) + chance.uniform(
        0, 500, (8, 2)
    )
    ends = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (6, 7), (0, 4), (1, 5), (6, 2), (3, 7)]
    roads = lines([xy[[*pair]] for pair in ends], oneway=["no"] * 7 + ["yes", "yes", "no"])
    costs = np.where(np.eye(8), 0, np.inf)
    for street, (tail, head) in enumerate(ends):
        costs[tail, head] = np.hypot(*(xy[tail] - xy[head])) / 1000
        costs[head, tail] = np.inf if street in (7, 8) else costs[tail, head]
    for middle in range(8):
        costs = np.minimum(costs, costs[:, [middle]] + costs[middle])
    return xy, roads, ends, costs, chance.integers(1, 6, 8)


def halves(ends, loads, percent):
    def is_allowed(members):
        reached = {min(members)}
        for _ in members:
            reached |= {end for pair in ends if reached & {*pair} for end in pair} & members
        return (
            reached == members and abs(200 * loads[[*members]].sum() / loads.sum() - 100) <= percent
        )

    subsets = (set(each) for size in range(1, 8) for each in itertools.combinations(range(8), size))
    pairs = ((own, {*range(8)} - own) for own in subsets)
    return [([*own], [*rest]) for own, rest in pairs if is_allowed(own) and is_allowed(rest)]


@pytest.mark.parametrize("seed", range(3))
def test_travel_to_given_and_chosen_centres_agrees_with_enumeration(seed):
    xy, roads, ends, costs, loads = town(seed)
    asked = {"INPUT": points(xy, jobs=loads.tolist()), "WORKLOAD_FIELD": "jobs", "NETWORK": roads}
    asked |= {"MAX_DEVIATION": 21, **TRAVEL}
    plans = halves(ends, loads, 21)

    depots = points(xy[[0, 5]], name="depots", code=["A", "B"])
    given = run("districts", **asked, CENTRES=depots, CENTRE_ID="code")
    best = min(
        loads[a] @ costs[a, 0] + loads[b] @ costs[b, 5] for a, b in plans if 0 in a and 5 in b
    )
    assert (given["OBJECTIVE"], given["STATUS"]) == (pytest.approx(best, rel=1e-3), "optimal")
    assert column(given["OUTLINES"], "centre_id") == ["A", "B"]
    assert loads @ column(given["OUTPUT"], "travel") == pytest.approx(given["OBJECTIVE"])

    chosen = run("districts", **asked, DISTRICT_COUNT=2)
    best = min(sum((loads[own] @ costs[np.ix_(own, own)]).min() for own in plan) for plan in plans)
    assert chosen["BOUND"] <= chosen["OBJECTIVE"] == pytest.approx(best, rel=1e-3)
    districts = column(chosen["OUTPUT"], "district")
    assert [districts[each - 1] for each in column(chosen["OUTLINES"], "centre_id")] == [1, 2]


@pytest.mark.parametrize("compactness", [0, 2])
def test_each_centre_lies_in_its_district_which_keeps_todays_number(compactness, tmp_path):
    units = rectangles(grid_boxes(4, 1), today=[1, 1, 1, 2])
    asked = {
        "CURRENT_FIELD": "today",
        "COMPACTNESS": compactness,
        "REPORT": str(tmp_path / "r.html"),
    }
    results = run("districts", INPUT=units, CENTRES=points([(3500, 500), (500, 500)]), **asked)
    assert column(results["OUTPUT"], "district") == [1, 1, 2, 2]
    assert [(row["district"], row["centre_id"]) for row in rows(results["OUTLINES"])] == [
        (1, 2),
        (2, 1),
    ]
    assert results["OBJECTIVE"] == pytest.approx(3 if compactness == 0 else 2, rel=0.03)


def test_travel_combines_with_groups_and_a_workload_limit():
    units = points(
        [(1000 * step, 0) for step in range(6)], house=[None, None, "x", "x", None, None]
    )
    asked = {"TOGETHER_FIELD": "house", "WORKLOAD_LIMIT": 4, **TRAVEL}
    results = run("districts", INPUT=units, NETWORK=lines([[(0, 0), (5000, 0)]]), **asked)
    assert sorted(column(results["OUTLINES"], "units")) == [2, 4]
    assert results["OBJECTIVE"] == pytest.approx(5, rel=1e-3)


@pytest.mark.parametrize(
    ("centres", "message"),
    [
        ([(100, 500), (900, 500)], "the centres feature id 1, 2 belong to one unit"),
        ([(500, 500), None], "feature id 2 has no geometry"),
        (
            [(500, 500), (1500, 5000)],
            r"unknown for 1 centre \(feature id 2\); the first is too far",
        ),
        ([], "no (centres|features)"),
    ],
)
def test_a_centre_that_cannot_be_used_is_named(centres, message):
    asked = {"NETWORK": lines([[(0, 500), (2000, 500)]]), "CENTRES": points(centres), **TRAVEL}
    with pytest.raises(QgsProcessingException, match=message):
        run("districts", INPUT=rectangles(grid_boxes(2, 1)), **asked)
