import pytest

from allocus.algorithms.engine.network.speeds import fill_speeds


@pytest.mark.parametrize(
    ("stated", "speed"),
    [
        (42.5, 42.5),
        ("42,5", 42.5),
        ("50 mph", 80.4672),
        ("60 km/h", 60),
        ("70|100", 85),
        ("30;50", 40),
        ("['30', '50']", 40),
        ("RO:urban", 50),
        ("DE:zone:20", 20),
        ("walk", 5),
    ],
)
def test_stated_speeds_are_read(stated, speed):
    assert fill_speeds([stated], ["primary"], 1).values[0] == pytest.approx(speed)


def test_the_rest_take_their_class_or_the_default_and_are_counted():
    classes = ["motorway", "residential", "['residential', 'service']", None, "ferry"]
    speeds = fill_speeds(["none", None, 0, -5, ""], classes, 44)
    assert speeds.values.tolist() == [110, 30, 30, 44, 44]
    assert speeds.describe() == "0 read, 2 blank and 3 unreadable"
