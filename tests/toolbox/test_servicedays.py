import datetime
import random

import pytest
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate

from allocus.tests.support.maps import grid_boxes, rectangles
from allocus.tests.support.qgis_session import column, points, rows, run, table

FIELDS = {"DATE_FIELD": "asked", "TYPE_FIELD": "task", "DISTRICT_FIELD": "zone"}
RULES = {"WAITING_TYPES": "Check, survey", "WEEKDAY_TYPES": "debt, survey"}


def test_every_order_gets_the_first_day_that_its_rules_allow():
    chance, size = random.Random(1), 300
    asked = [
        datetime.date(2026, 3, 20) + datetime.timedelta(chance.randrange(21)) for _ in range(size)
    ]
    kinds = [chance.choice(["check", "debt", "fit", "survey"]) for _ in asked]
    zones = [chance.randint(1, 3) for _ in asked]
    holidays = {datetime.date(2026, 4, 3), datetime.date(2026, 4, 6)}
    orders = table(asked=[QDate(day) for day in asked], task=kinds, zone=zones)
    results = run("servicedays", JOBS=orders, HOLIDAYS="2026-04-03, 6.4.2026", **FIELDS, **RULES)
    for row, day, kind, zone in zip(rows(results["OUTPUT"]), asked, kinds, zones):
        allowed = {zone - 1, zone + 2} if kind in ("check", "survey") else set(range(6))
        allowed -= {5} if kind in ("debt", "survey") else set()
        waited = 0
        while not waited or day in holidays or day.weekday() not in allowed:
            day += datetime.timedelta(1)
            waited += day.weekday() < 6 and day not in holidays
        assert (row["service_day"], row["wait_days"]) == (day.isoformat(), waited)
        assert row["late"] == (waited > 3)
    assert results["LATE_COUNT"] == sum(column(results["OUTPUT"], "late")) > 0
    assert "1: Mon Thu; 2: Tue Fri; 3: Wed Sat" in results["LOG"].text


def test_districts_come_from_polygons_and_no_order_is_lost(tmp_path):
    areas = rectangles(grid_boxes(3, 1), district=[2, 1, 1])
    places = [(500, 500), (2500, 500), (9000, 0), (500, 500)]
    orders = points(places, asked=["2026-03-02"] * 3 + [None], district=list("wxyz"))
    results = run(
        "servicedays",
        JOBS=orders,
        DATE_FIELD="asked",
        DISTRICTS=areas,
        REPORT=str(tmp_path / "r.html"),
    )
    assert column(results["OUTPUT"], "service_day") == ["2026-03-03", "2026-03-05", None, None]
    assert column(results["OUTPUT"], "district") == [2, 1, None, 2]
    assert column(results["OUTPUT"], "in_district") == list("wxyz")
    first, second = column(results["UNSERVED"], "reason")
    assert "in no district" in first
    assert second == "no request date"
    assert "Monday, Thursday" in (tmp_path / "r.html").read_text()


def test_a_rota_and_a_working_week_of_the_users_own():
    orders = table(asked=["2026-03-02"] * 3, zone=["North", "South", "East"])
    given = {"JOBS": orders, "DATE_FIELD": "asked", "DISTRICT_FIELD": "zone", "DEADLINE": 2}
    results = run(
        "servicedays", ROTA="north: Sun; South: Wed, Thu", WORKING_DAYS=[2, 3, 6], **given
    )
    assert column(results["OUTPUT"], "weekday") == ["Sunday", "Wednesday", None]
    assert column(results["OUTPUT"], "late") == [1, 0, None]
    with pytest.raises(QgsProcessingException, match="Sunday, which is not a working day"):
        run("servicedays", ROTA="North: Sun", **given)


def test_a_district_with_no_orders_keeps_its_turn():
    orders = table(asked=["2026-03-02"] * 2, zone=[1, 3])
    results = run("servicedays", JOBS=orders, DATE_FIELD="asked", DISTRICT_FIELD="zone")
    assert column(results["OUTPUT"], "weekday") == ["Thursday", "Wednesday"]


def test_a_misspelt_type_is_pointed_out():
    orders = table(asked=["2026-03-02"], task=["check"], zone=[1])
    results = run("servicedays", JOBS=orders, WAITING_TYPES="chek", **FIELDS)
    assert "no order has the type 'chek'. It has 1 type: check" in results["LOG"].warnings[0]
