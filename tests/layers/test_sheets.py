"""Text files and spreadsheets as Windows and Excel save them, loaded as QGIS loads them."""

import csv
import io
import zipfile

import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QDate

from allocus.tests.support.qgis_session import column, csv_layer, points, processing, run, table

A, B, C = "Aar", "B\u00fchl", "Chur, Ost"
DEMAND = [["town", "people"], [A, 1.5], [B, 1200], [C, 1300.25]]
COSTS = [["origin_id", "destination_id", "cost"], [A, B, 2.5], [A, C, 7], [B, C, 4], [C, B, 4.5]]
TRIP_ROWS = [["from", "to", "trips"], [A, B, 2.5], [B, A, 7], [C, A, 4]]
TRIP_MATRIX = [["", A, B, C], [A, 0, 2.5, 0], [B, 7, 0, 0], [C, 4, 0, 0]]
ORDERS = [["order", "asked"], [A, "2026-03-04"], [B, "2026-03-13"], [C, "2026-03-14"]]


def saved(rows, delimiter=",", title=(), encoding="utf-8", end="\n", gaps=False):
    if delimiter == ";":
        rows = [[str(c).replace(".", ",") if type(c) is float else c for c in row] for row in rows]
    if gaps:
        rows = [*rows[:2], [""] * len(rows[0]), *rows[2:], [""] * len(rows[0]), []]
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=end).writerows(rows)
    return "".join([*(line + end for line in title), text.getvalue()]).encode(encoding)


SAVES = {
    "Excel in Germany": lambda rows: saved(rows, ";", encoding="utf-8-sig", end="\r\n", gaps=True),
    "padded title": lambda rows: saved(rows, title=["March" + "," * (len(rows[0]) - 1), ""]),
    "bare title": lambda rows: saved(rows, title=["Figures for March"]),
    "sep line": lambda rows: saved(rows, ";", title=["sep=;"]),
    "Unicode text": lambda rows: saved(rows, "\t", encoding="utf-16", end="\r\n"),
}
LOADS = {"dragged": lambda path: QgsVectorLayer(str(path), path.stem), "dialog": csv_layer}
# Older QGIS cannot open UTF-16 by dragging at all.
WAYS = [(s, load) for s in SAVES for load in LOADS if (s, load) != ("Unicode text", "dragged")]


@pytest.fixture
def load(tmp_path):
    def loaded(content, how="dragged", name="table"):
        (tmp_path / f"{name}.csv").write_bytes(content)
        return LOADS[how](tmp_path / f"{name}.csv")

    return loaded


def towns():
    return points([(0, 0), (1000, 0), (0, 1000)], town=[A, B, C])


def site(demand, costs):
    return run("pmedian", DEMAND=demand, DEMAND_ID="town", WEIGHT_FIELD="people", MATRIX=costs, P=1)


def service_days(orders):
    return column(run("servicedays", JOBS=orders, DATE_FIELD="asked")["OUTPUT"], "service_day")


def as_table(rows):
    return table(**{name: list(map(str, cells)) for name, *cells in zip(*rows)})


@pytest.mark.parametrize(("save", "how"), WAYS)
def test_demand_and_costs(load, save, how):
    found = site(load(SAVES[save](DEMAND), how, "demand"), load(SAVES[save](COSTS), how, "costs"))
    assert found["OBJECTIVE"] == 1.5 * 7 + 1200 * 4
    assert column(found["ASSIGNMENTS"], "town") == [A, B, C]
    assert found["UNSERVED_COUNT"] == 0


@pytest.mark.parametrize(("save", "how"), WAYS)
def test_trips_and_work_orders(load, save, how):
    trips = (TRIP_ROWS, TRIP_MATRIX)[how == "dragged"]
    found = run("tripflows", PLACES=towns(), PLACE_ID="town", TABLE=load(SAVES[save](trips), how))
    assert sorted(column(found["OUTPUT"], "flow")) == [4, 9.5]
    days = service_days(load(SAVES[save](ORDERS), how, "orders"))
    assert days == ["2026-03-05", "2026-03-14", "2026-03-16"]


@pytest.mark.parametrize("title", [[], [["Towns", ""], ["", ""]]], ids=["all text", "title"])
def test_a_workbook_whose_field_names_became_a_row(tmp_path, title):
    path, cells = str(tmp_path / "towns.xlsx"), as_table([["a", "b"], *title, *DEMAND])
    processing.run("native:savefeatures", {"INPUT": cells, "OUTPUT": path})
    # The writer's own first row stands for a title.
    book = QgsVectorLayer(path, "towns")
    assert "people" not in book.fields().names()
    assert site(book, as_table(COSTS))["OBJECTIVE"] == 1.5 * 7 + 1200 * 4


def test_the_names_that_qgis_made_up_still_work(load):
    demand = load(SAVES["padded title"](DEMAND), "dialog")
    first, second = demand.fields().names()
    given = {"DEMAND_ID": first, "WEIGHT_FIELD": second, "MATRIX": as_table(COSTS)}
    found = run("pmedian", DEMAND=demand, **given, P=1)
    assert found["SERVED_WEIGHT"] == 2501.75
    assert "took its field names for a row of data" in found["LOG"].warnings[0]


@pytest.mark.parametrize(("foot", "unserved"), [(2501.75, 0), (40, 1)], ids=["a sum", "a place"])
def test_a_total_at_the_foot_is_no_demand(load, foot, unserved):
    found = site(load(saved([*DEMAND, ["Total", foot]], ";")), as_table(COSTS))
    assert (found["SERVED_WEIGHT"], found["UNSERVED_COUNT"]) == (2501.75, unserved)
    assert ("its last row is a total" in found["LOG"].text) == (not unserved)


def test_field_names_written_as_words_are_found(load):
    costs = load(saved([["Origin Id", "Destination ID", "Cost"], *COSTS[1:]]))
    assert site(as_table(DEMAND), costs)["OBJECTIVE"] == 1.5 * 7 + 1200 * 4


def test_a_file_with_no_field_names_keeps_its_first_row(load):
    trips = load(saved([[1, 2, 2.5], [2, 3, 4]]))
    places = points([(0, 0), (1000, 0), (0, 1000)], town=[1, 2, 3])
    assert run("tripflows", PLACES=places, PLACE_ID="town", TABLE=trips)["TOTAL_FLOW"] == 6.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (saved(DEMAND, encoding="cp1252"), "its id 'B.hl' is 'B\u00fchl'.*wrong encoding"),
        (b"town,people\nAar,1,5\n", "row 1 of its file, which begins 'Aar', has 3 values for 2"),
        (b"town;people\nAar;1.200\nChur;950\n", "'1.200' is ambiguous.*may mean 1200"),
    ],
    ids=["code page", "bare decimal comma", "thousands"],
)
def test_what_cannot_be_mended_is_named(load, content, message):
    with pytest.raises(QgsProcessingException, match=message):
        site(load(content), as_table(COSTS))


def test_rows_lost_to_mixed_line_ends_are_an_error(load):
    orders = load(b"asked,order\n2026-03-04,a\n2026-03-05,b\r2026-03-06,c\n", "dialog")
    with pytest.raises(QgsProcessingException, match="lost 1 of the file's 3 rows"):
        service_days(orders)


def test_dates_in_the_1904_system_are_not_taken_four_years_early(tmp_path):
    usual, old = tmp_path / "usual.xlsx", tmp_path / "old.xlsx"
    orders = table(order=[A], asked=[QDate(2026, 3, 4)])
    processing.run("native:savefeatures", {"INPUT": orders, "OUTPUT": str(usual)})
    mark = b'<workbookPr date1904="1"/>'
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(old, "w") as copy:
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(b"<sheets>", mark + b"<sheets>"))
    assert service_days(str(usual)) == ["2026-03-05"]
    with pytest.raises(QgsProcessingException, match=r"field 'asked'.*1904 date system"):
        service_days(str(old))


def test_the_right_code_page_is_read(load):
    demand = load(saved(DEMAND, ";", title=["Towns;"], encoding="cp1252"))
    demand.setProviderEncoding("windows-1252")
    assert column(site(demand, as_table(COSTS))["ASSIGNMENTS"], "town") == [A, B, C]


def test_a_layer_that_qgis_could_not_open_is_named(tmp_path):
    with pytest.raises(QgsProcessingException, match="could not open the layer 'table'"):
        site(QgsVectorLayer(str(tmp_path / "gone.csv"), "table"), as_table(COSTS))


def test_a_path_to_utf_16_is_read_or_gets_the_remedy(tmp_path):
    (tmp_path / "orders.csv").write_bytes(SAVES["Unicode text"](ORDERS))
    path = str(tmp_path / "orders.csv")
    if QgsVectorLayer(path).isValid():
        assert service_days(path) == ["2026-03-05", "2026-03-14", "2026-03-16"]
    else:
        with pytest.raises(QgsProcessingException, match=r"UTF-16.*Save it as UTF-8"):
            service_days(path)


def test_rows_and_zeros_that_qgis_dropped_are_pointed_out(tmp_path):
    path = tmp_path / "homes.csv"
    path.write_text('id,x,y\n007,5.1,45\n008,"5,2",45\n009,5.3,45\n')
    log = run("pmedian", DEMAND=csv_layer(path, "x", "y"), DEMAND_ID="id", P=1)["LOG"].text
    assert "dropped 1 of the file's 3 rows" in log
    assert "read the id 007 as 7" in log
