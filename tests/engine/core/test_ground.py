import numpy as np
import pyproj
import pytest

from allocus.algorithms.engine.core.ground import Ground


@pytest.mark.parametrize(("metres", "error"), [(10, 1e-6), (1e6, 2e-5), (8e6, 2e-3)])
def test_distances_match_the_geodesic_anywhere(metres, error):
    random = np.random.default_rng(0)
    start = random.uniform((-180, -89), (180, 89), (500, 2))
    geod = pyproj.Geod(ellps="WGS84")
    end = np.column_stack(geod.fwd(*start.T, random.uniform(0, 360, 500), [metres] * 500)[:2])
    assert Ground(planar=False).distance(start, end) == pytest.approx(metres / 1000, rel=error)
