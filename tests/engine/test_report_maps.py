import re

import numpy as np
import shapely

from allocus.algorithms.engine.report.maps import Atlas, Layer, points


def drawn(*layers):
    return Atlas(layers, planar=True).draw(layers, is_whole=True)


def test_shells_wind_one_way_and_holes_the_other_so_that_overlaps_stay_filled():
    holed = shapely.box(0, 0, 9, 9).difference(shapely.box(1, 1, 2, 2))
    polygons = np.array([holed, shapely.box(5, 5, 14, 14, ccw=False), shapely.box(3, 3, 8, 8)])
    (mark,) = drawn(Layer("", polygons)).marks
    steps = [np.array(re.findall(r"-?\d+", each), int) for each in mark.path.split("M")[1:]]
    windings = [shapely.LinearRing(each.reshape(-1, 2).cumsum(axis=0)).is_ccw for each in steps]
    assert windings == [False, True, False, False]


def test_a_few_far_places_are_left_off_but_two_towns_are_not():
    town = np.random.default_rng(1).random((100, 2))
    assert drawn(Layer("", points(np.vstack([town, [(50, 0)]])))).is_cropped
    assert not drawn(Layer("", points(np.vstack([town, town[:30] + 50])))).is_cropped


def test_labels_of_marks_on_one_spot_take_its_corners():
    places = points(np.array([(0, 0), (9, 9), (9, 9), (9, 9)]))
    labels = drawn(Layer("", places, labels="abcd")).labels
    assert len({(x, y) for x, y, _ in labels}) == 4
