import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from allocus.tests.support.qgis_session import csv_layer, points, rows, run, table

PLACES = [(0, 0), (3, 0), (3, 4)]


def flows(**parameters):
    places = points(PLACES, crs=None, n=[1, 2, 5], people=[10, 9, 50])
    result = run("tripflows", PLACES=places, PLACE_ID="n", **parameters)
    found = {
        (row["origin_id"], row["destination_id"]): row["flow"] for row in rows(result["OUTPUT"])
    }
    return found, result["LOG"].text


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, {(1, 2): 10, (1, 5): 20, (2, 5): 28.125}),
        ({"MIN_DISTANCE": 4.5}, {(1, 5): 20}),
        ({"TOP_N": 1}, {(2, 5): 28.125}),
    ],
)
def test_gravity(options, expected):
    assert flows(WEIGHT_FIELD="people", EXPONENT=2, **options)[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "from,to,trips\n1,2,3\n2,1,4\n5,2,1.5\n5,5,9\n",
        "a,b,c\n1,2,3\n2,1,4\n5,2,1.5\n5,5,9\n",
        "\ufeffOD,1,2,5\n1,0,3,0\n2,4,,0\n5,0,1.5,9\n",
        "Trips a day;;;\n;1;2;5\n1;0;3;0\n2;4;0;0\n5;0;1,5;9\n",
    ],
    ids=["rows", "unnamed rows", "matrix", "title and semicolons"],
)
def test_both_directions_add_up_and_the_diagonal_is_reported(tmp_path, text):
    path = tmp_path / "trips.csv"
    path.write_text(text, encoding="utf-8")
    found, log = flows(TABLE=QgsVectorLayer(str(path)) if ";" in text else csv_layer(path))
    assert found == {(1, 2): 7, (2, 5): 1.5}
    assert "the diagonal, a flow of 9" in log


def test_unknown_ids_are_reported_and_a_table_that_cannot_be_read_is_an_error(tmp_path):
    path = tmp_path / "trips.csv"
    path.write_text("from,to,trips\n1,2,3\n1,77,4\n")
    assert (
        "1 row with ids that are not in 'points', such as '1' to '77'" in flows(TABLE=str(path))[1]
    )
    path = tmp_path / "other.csv"
    path.write_text("a,b,c,d\n7,8,9,x\n")
    with pytest.raises(QgsProcessingException, match="TABLE_FROM"):
        flows(TABLE=str(path))


@pytest.mark.parametrize("form", ["rows", "matrix"])
def test_a_table_that_counts_the_places_from_another_number_is_refused(form):
    def trips(first):
        ids = [first, first + 1, first + 2]
        if form == "rows":
            return table(origin=ids[:2], destination=ids[1:], flow=[5, 7])
        return table(zone=ids, **{str(each): [1, 2, 3] for each in ids})

    # QGIS counts the features of a memory layer from 1.
    places = points([*PLACES, (9, 9)], crs=None)
    with pytest.raises(QgsProcessingException, match=r"by 0 to 2, but no id field .* are 1 to 4"):
        run("tripflows", PLACES=places, TABLE=trips(0))
    assert (
        "'table' joins on feature ids"
        in run("tripflows", PLACES=places, TABLE=trips(1))["LOG"].text
    )
