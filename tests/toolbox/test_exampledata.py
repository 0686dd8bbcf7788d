import subprocess
import sys

from qgis.core import QgsVectorLayer

from allocus.tests.support.qgis_session import column, rows, run


def test_the_town_is_sound_and_can_be_solved(tmp_path):
    path = run("exampledata", OUTPUT=str(tmp_path / "town.gpkg"))["OUTPUT"]
    roads, demand, areas, river = (
        QgsVectorLayer(f"{path}|layername={name}")
        for name in ("roads", "demand", "neighbourhoods", "river")
    )
    water = next(river.getFeatures()).geometry()
    bridges = {road["name"] for road in roads.getFeatures() if road.geometry().intersects(water)}
    assert len(bridges) == 3
    assert set(column(roads, "oneway")) == {"yes", "no"}
    assert sum(column(areas, "population")) == sum(column(demand, "population"))
    assert rows(run("checknetwork", NETWORK=roads, POINTS=demand)["PROBLEMS"]) == []
    result = run("pmedian", DEMAND=areas, WEIGHT_FIELD="population", NETWORK=roads, P=4)
    assert (result["STATUS"], result["UNSERVED_COUNT"]) == ("optimal", 0)


def test_the_region_can_be_given_stations(tmp_path):
    path = run("exampledata", OUTPUT=str(tmp_path / "town.gpkg"))["OUTPUT"]
    roads, towns, sites = (
        f"{path}|layername={name}" for name in ("highways", "towns", "service_areas")
    )
    trips = run("tripflows", PLACES=towns, WEIGHT_FIELD="population", NETWORK=roads)["OUTPUT"]
    result = run(
        "refueling", NETWORK=roads, TRIPS=trips, FLOW_FIELD="flow", CANDIDATES=sites, RANGE=200
    )
    assert (result["STATUS"], result["UNSERVED_COUNT"]) == ("optimal", 0)
    assert 30 < result["SERVED_SHARE"] < 100


def test_a_run_in_the_background_leaves_the_crs_usable_after_its_thread_has_gone(tmp_path):
    # In a new process, since QGIS keeps each CRS from its first use on.
    script = """
import sys, time
from allocus.tests.support.qgis_session import Background
from qgis.core import QgsCoordinateReferenceSystem
from qgis.PyQt.QtCore import QThreadPool

Background("exampledata", OUTPUT=sys.argv[1]).wait()
held = QgsCoordinateReferenceSystem("EPSG:32627")
held.toWkt(), held.isGeographic()
QThreadPool.globalInstance().waitForDone()
# A thread's own storage is cleared just after it is reported as done.
time.sleep(1)
print(QgsCoordinateReferenceSystem("EPSG:32627").toWkt(), flush=True)
"""
    command = [sys.executable, "-c", script, str(tmp_path / "town.gpkg")]
    assert "UTM zone 27N" in subprocess.run(command, capture_output=True, text=True).stdout
