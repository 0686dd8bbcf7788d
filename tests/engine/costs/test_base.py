"""Near columns that are found block by block, against the whole grid."""

import numpy as np
import pytest

from allocus.algorithms.engine.core.arrays import owners
from allocus.algorithms.engine.costs import base, road
from allocus.tests.support.networks import ragged_streets, travel


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("by_road", [False, True])
@pytest.mark.parametrize("turned", [False, True])
def test_blocks_skip_far_columns_and_miss_no_near_one(monkeypatch, seed, by_road, turned):
    monkeypatch.setattr(base, "BLOCK_CELLS", 3000)
    monkeypatch.setattr(base, "_LEAST_BLOCK", 8)
    monkeypatch.setattr(road, "_LEAST_BLOCK", 8)
    random = np.random.default_rng(seed)
    places = np.vstack([random.uniform(0, 1900, (400, 2)), [[np.nan, np.nan]]])
    roads = ragged_streets(seed, 20) if by_road else None
    costs = travel(roads, places, snap_to_main=False).costs
    costs = costs.transposed() if turned and by_road else costs
    true, cells, block = costs.grid(), [], type(costs).block

    def counted(own, rows, columns, limit):
        cells.append(len(rows) * len(columns))
        return block(own, rows, columns, limit)

    monkeypatch.setattr(type(costs), "block", counted)
    counts = random.integers(0, 9, len(places))
    for limit in (0.2, np.inf):
        found = costs.nearest(counts, limit)
        expected = np.sort(true, axis=1)
        is_listed = (np.arange(len(places)) < counts[:, None]) & (expected <= min(limit, 1e9))
        assert found.costs == pytest.approx(expected[is_listed])
        assert true[owners(found.starts), found.columns] == pytest.approx(found.costs)
    assert sum(cells) < true.size
    within = costs.within(0.3).as_grid(len(places))
    assert within == pytest.approx(np.where(true <= 0.3, true, np.inf))
