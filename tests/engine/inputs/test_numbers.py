import math

import pytest

from allocus.algorithms.engine.inputs.numbers import read_amounts, read_numbers
from allocus.algorithms.errors import AllocusError
from allocus.tests.support.engine_cases import table


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (["1234", " 1 234 ", "12,5", "1.234,5"], [1234, 1234, 12.5, 1234.5]),
        (["1,234", "12,5"], [1.234, 12.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1,234", "0.5"], [1234, 0.5]),
        (["1.234", "0,5"], [1234, 0.5]),
        (["1.234", "7"], [1.234, 7]),
        (["0,123"], [0.123]),
        (["12,5", "3.5"], [12.5, 3.5]),
        (["1'234", "1\u202f000", "1e3", "+4"], [1234, 1000, 1000, 4]),
        (["", None, "NULL", 3], [math.nan, math.nan, math.nan, 3]),
    ],
)
def test_a_column_is_judged_as_a_whole(values, expected):
    assert read_numbers(table(values), "value").tolist() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("bad", "complaint"),
    [
        ("1,234", "ambiguous"),
        ("4726+795", "not a number"),
        ("12 34", "not a number"),
        (-3, "cannot be a weight"),
        (math.inf, "cannot be a weight"),
    ],
)
def test_errors_name_the_layer_the_field_and_the_feature(bad, complaint):
    with pytest.raises(AllocusError, match=f"'stock', field 'value', feature id = b.*{complaint}"):
        read_amounts(table(["5", bad], ids=["a", "b"]), "value", "weight")


def test_full_width_figures_are_read():
    assert read_numbers(table(["\uff0d\uff12\uff0e\uff15", "3"]), "value").tolist() == [-2.5, 3]
