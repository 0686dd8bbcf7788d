"""What a road layer's fields hold survives clipping and editing."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely.ops import substring

from allocus.algorithms.engine.core.run import Run
from allocus.algorithms.errors import AllocusError
from allocus.tests.engine.network.test_moves import Grid
from allocus.tests.support.networks import degrees, imported, km, seconds
from allocus.tests.support.osm_samples import restriction


def edited(roads, edit):
    """The layer with each line replaced by the lines that `edit` makes of it and its row."""
    made = [
        (row, new)
        for row, line in enumerate(shapely.from_wkb(roads.shapes))
        for new in edit(row, line)
    ]
    made = [(row, line) for row, line in made[::-1] if line.length]
    columns = {name: [values[row] for row, _ in made] for name, values in roads.columns.items()}
    shapes = [line.wkb for _, line in made]
    return replace(roads, feature_ids=list(range(len(made))), columns=columns, shapes=shapes)


def split(_row, line):
    return [substring(line, *span, normalized=True) for span in ((0, 0.3), (0.3, 0.6), (0.6, 1))]


@pytest.mark.parametrize("seed", range(8))
def test_splitting_reversing_and_reordering_lines_change_no_time(seed):
    grid = Grid(seed, ("primary", "residential"))
    roads, places = grid.layer(), [grid.place(way, 0.45) for way in sorted(grid.ways)[::3]]
    roads.columns["delay_fwd"] = roads.columns["delay_back"] = [9.0] * len(roads)
    expected = seconds(roads, places, snap_to_main=False)

    def reverse(row, line):
        return [line.reverse() if roads.columns["oneway"][row] == "no" and row % 2 else line]

    for edit in (split, reverse):
        run = Run()
        assert seconds(edited(roads, edit), places, run, snap_to_main=False) == pytest.approx(
            expected, rel=1e-3
        )
        assert not run.warnings


@pytest.mark.parametrize("seed", range(8))
def test_a_clip_opens_no_banned_way(seed):
    grid = Grid(seed)
    roads, box = grid.layer(), shapely.box(*degrees((-100, -100)), *degrees((900, 700)))
    places = [
        grid.place(way, 0.5) for way, (ends, _) in grid.ways.items() if all(n % 5 for n in ends)
    ]
    clipped = km(edited(roads, lambda _, line: [line & box]), places, snap_to_main=False)
    # A clipped road is a dead end, where a vehicle can turn. Here the whole roads end there too.
    kept = {way: own for way, own in grid.ways.items() if any(n % 5 for n in own[0])}
    for way, (ends, tags) in kept.items():
        if ends[1] % 5 == 0:
            line = shapely.LineString([grid.nodes[n] for n in ends]) & shapely.box(
                -100, -100, 900, 700
            )
            grid.nodes[100 + way] = line.coords[-1]
            kept[way] = ([ends[0], 100 + way], tags)
    grid.ways = kept
    assert (clipped >= km(grid.layer(), places, snap_to_main=False) * (1 - 1e-3)).all()
    assert np.isfinite(clipped).mean() > 0.3


TEE = {1: (0, 0), 2: (100, 0), 3: (200, 0), 4: (100, 100)}
WAYS = {
    way: ([2, node] if way > 1 else [1, 2], {"oneway": "yes"})
    for way, node in ((1, 1), (2, 3), (3, 4))
}


def test_a_demanded_turn_whose_road_is_deleted_still_bans_the_others():
    roads, run = imported(TEE, WAYS, {1: restriction("only_left_turn", 1, 2, 3)}), Run()
    assert roads.columns["turn_rules"] == ["v: only 30000", None, None]
    found = km(edited(roads, lambda row, line: [line] * (row != 2)), [TEE[1], TEE[3]], run)
    assert np.isinf(found[0, 1])
    assert "'v: only 30000' names a road that is missing" in run.warnings[0]


@pytest.mark.parametrize(
    ("field", "value"), [("turn_rules", "never"), ("blocked_at", "here"), ("by_hour", "8=fast")]
)
def test_a_value_that_cannot_be_read_is_named(field, value):
    roads = imported(TEE, WAYS)
    roads.columns[field][1] = value
    with pytest.raises(AllocusError, match=f"'roads', field '{field}', feature 2: '{value}'"):
        seconds(roads, [TEE[1]], time_of_day=480)
