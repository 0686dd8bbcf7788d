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
        ("DE:rural", 100),
        ("FR:rural", 80),
        ("RU:urban", 60),
        ("BE-VLG:rural", 70),
        ("BE:rural", 90),
        ("GB:motorway", 112.654),
        ("GB:zone20", 32.18688),
    ],
)
def test_stated_speeds_are_read(stated, speed):
    assert fill_speeds([stated], ["primary"], 1).values[0] == pytest.approx(speed)


def test_the_rest_take_their_class_or_the_default_and_are_counted():
    classes = ["motorway", "residential", "['residential', 'service']", None, "ferry", "primary"]
    speeds = fill_speeds(["none", None, 0, -5, "", "signals"], classes, 44)
    assert speeds.values.tolist() == [130, 30, 30, 44, 44, 60]
    assert speeds.describe() == "1 read, 4 blank and 1 unreadable"
