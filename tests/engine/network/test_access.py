"""Service roads lead to places, and are no short cuts."""

import pytest
import shapely

from allocus.tests.support.networks import WALK, imported, km, shapes_table

# A street goes round three sides of a block, and a service road along the fourth.
NODES = {1: (0, 0), 2: (0, 1000), 3: (400, 1000), 4: (400, 0), 5: (200, 0), 6: (200, -100)}
STREET = {1: ([1, 2, 3, 4], {})}
ENDS = [NODES[1], NODES[4]]


def close(value):
    return pytest.approx(value, rel=1e-3)


@pytest.mark.parametrize("tags", [{"highway": "service"}, {"access": "destination"}])
def test_through_traffic_keeps_to_the_street_and_visitors_do_not(tags):
    roads = imported(NODES, {**STREET, 2: ([1, 5, 4], tags)})
    found = km(roads, [*ENDS, (100, 0), (300, 0), (0, 100), (400, 100)])
    assert (found[0, 1], found[1, 0], found[4, 5]) == close((2.4, 2.4, 2.2))
    assert (found[0, 3], found[3, 0], found[2, 3], found[4, 3]) == close((0.3, 0.3, 0.2, 0.4))


def test_walkers_may_cut_through():
    roads = imported(NODES, {**STREET, 2: ([1, 5, 4], {"highway": "service"})}, mode=WALK)
    assert km(roads, ENDS)[0, 1] == close(0.4)


def test_a_street_behind_a_service_road_is_reached_from_either_side():
    roads = imported(NODES, {**STREET, 2: ([1, 5, 4], {"highway": "service"}), 3: ([5, 6], {})})
    found = km(roads, [*ENDS, NODES[6]])
    assert (found[0, 2], found[1, 2], found[2, 1], found[0, 1]) == close((0.3, 0.3, 0.3, 2.4))


def test_a_service_road_carries_traffic_where_nothing_else_does():
    roads = imported(NODES, {**STREET, 2: ([1, 5, 4], {"highway": "service"})})
    shut = shapes_table("works", [shapely.Point(200, 1000)])
    assert km(roads, [(0, 100), (400, 100)], closures=shut)[0, 1] == close(0.6)


def test_a_service_road_that_is_the_only_way_back_is_no_short_cut_there():
    roads = imported(
        NODES, {1: ([1, 2, 3, 4], {"oneway": "yes"}), 2: ([1, 4], {"highway": "service"})}
    )
    found = km(roads, ENDS)
    assert (found[0, 1], found[1, 0]) == close((2.4, 0.4))
