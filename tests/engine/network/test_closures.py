"""A shut bridge and a flooded area."""

import numpy as np
import pytest
import shapely

from allocus.algorithms.engine.core.run import Run
from allocus.tests.support.networks import km, road_table, shapes_table, travel

# A bridge of 1 km, a way round of 3 km, and a lane that passes under the bridge.
ROADS = road_table(
    [
        [(-200, 0), (0, 0)],
        [(0, 0), (1000, 0)],
        [(0, 0), (0, 1000), (1000, 1000), (1000, 0)],
        [(0, 1000), (500, 500), (500, -500)],
    ],
    name=["Approach", "Bridge", "Ring", "Lane"],
)
PLACES = [(-200, 0), (1000, 0), (500, -500)]
UNDER = 1.2 + 0.5 * 2**0.5 + 1


def shut(*shapes):
    return shapes_table("works", shapes)


@pytest.mark.parametrize(
    "shape",
    [
        shapely.Point(300, 20),
        shapely.LineString([(300, -50), (310, 50)]),
        shapely.LineString([(0, 0), (1000, 0)]),
        shapely.LineString([(900, 4), (100, -3)]),
        shapely.box(600, -50, 700, 50),
        shapely.MultiPoint([(200, 0), (800, 0)]),
    ],
    ids=["point", "line across", "the road itself", "line along", "polygon", "multi-point"],
)
def test_a_closure_shuts_its_road_and_no_other(shape):
    run = Run()
    found = km(ROADS, PLACES, run, closures=shut(shape))
    assert (found[0, 1], found[1, 0], found[0, 2]) == pytest.approx((3.2, 3.2, UNDER), rel=1e-3)
    assert not run.warnings
    assert any("of 1 road (Bridge)" in note for note in run.notes)
    assert "closures in 'works'" in run.basis


def test_a_point_on_a_junction_shuts_all_its_roads():
    assert np.isinf(km(ROADS, PLACES, closures=shut(shapely.Point(0, 0)))[0, 1:]).all()


def test_the_road_up_to_a_flood_stays_open_and_a_place_in_it_is_left_out():
    found = travel(
        ROADS, [*PLACES, (550, 0), (650, 0)], closures=shut(shapely.box(600, -50, 700, 50))
    )
    assert found.costs.grid()[0, 3] == pytest.approx(0.75, rel=1e-3)
    assert found.row_reasons == {4: "on a road that is closed by 'works'"}


def test_a_place_that_a_closure_cuts_off_does_not_jump_to_another_road():
    assert np.isinf(km(ROADS, PLACES, closures=shut(shapely.Point(-100, 0)))[0, 1])


def test_a_closure_that_touches_no_road_is_named():
    run = Run()
    far = [shapely.Point(300, 200), shapely.box(600, 100, 700, 200)]
    found = km(ROADS, PLACES, run, closures=shut(far[0], shapely.Point(300, 0), far[1]))
    assert found[0, 1] == pytest.approx(3.2, rel=1e-3)
    (warning,) = run.warnings
    assert "'works': 2 closures touch no road of 'roads' (feature id 1, 3)" in warning
