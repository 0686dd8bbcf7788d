import pytest

from allocus.algorithms.engine.inputs.ids import match_ids
from allocus.algorithms.errors import AllocusError
from allocus.tests.support.engine_cases import table


def match(values, ids):
    return match_ids(values, table(ids, ids=ids)).tolist()


@pytest.mark.parametrize(
    ("values", "ids", "rows"),
    [
        ([7.0, "7.0", " 8 ", 9, None], [7, 8], [0, 0, 1, -1, -1]),
        ([7], ["007", "8"], [0]),
        (["7", "007"], ["007", "7"], [1, 0]),
        (["7", "007"], ["007"], [-1, 0]),
        (["AAR", "b", "B"], ["Aar", "B"], [0, -1, 1]),
        ([60750479.01], ["060750479.01"], [0]),
        (["Sa\u0303o", "\u6771\u4eac"], ["\u6771\u4eac", "S\u00e3o"], [1, 0]),
    ],
)
def test_ids_match_where_one_reading_fits(values, ids, rows):
    assert match(values, ids) == rows


def test_two_readings_are_an_error():
    with pytest.raises(AllocusError, match="could mean '07' or '007'"):
        match([7], ["07", "007"])


def test_a_join_refuses_duplicates():
    with pytest.raises(AllocusError, match=r"id = a.*duplicate"):
        match(["a"], ["a", "b", "a"])
