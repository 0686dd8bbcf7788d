import geopandas as gpd
import numpy as np
import pytest
import shapely

from allocus import api


def test_points_go_to_their_depots_by_road():
    def frame(shapes):
        moved = shapely.transform(shapes, lambda xy: np.add(xy, (500_000, 5_000_000)))
        return gpd.GeoDataFrame(geometry=moved, crs=32631)

    customers = frame(shapely.points([(1000 * step, 0) for step in range(6)]))
    road = frame([shapely.linestrings([(0, 0), (5000, 0)])])
    found = api.districts(
        input=customers, network=road, centres=customers.iloc[[5, 0]], compactness=3
    )
    assert found.output["district"].tolist() == [2, 2, 2, 1, 1, 1]
    assert found.outlines["centre_id"].tolist() == [5, 0]
    assert (found.objective, found.districts_used) == (pytest.approx(6, rel=1e-3), 2)
