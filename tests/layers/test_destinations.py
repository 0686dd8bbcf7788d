import contextlib
import signal

import pytest
from qgis.core import QgsProcessingException

from allocus.tests.support.qgis_session import Background, points, processing, rows, run
from allocus.tests.support.towns import gas_example

resource = pytest.importorskip("resource")


@contextlib.contextmanager
def disk_full_after(size):
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("output", ["OUTPUT", "LINES", "REPORT"])
def test_a_folder_that_cannot_exist_is_refused_before_any_work(tmp_path, output):
    (tmp_path / "file").touch()
    task = Background("pmedian", **gas_example(), P=2, **{output: f"{tmp_path}/file/out.gpkg"})
    assert not task.wait().succeeded
    assert "Could not write" in task.log.errors[0]
    assert task.log.phases == []


@pytest.mark.parametrize("extension", ["gpkg", "shp", "csv", "geojson", "xlsx"])
def test_a_full_disk_is_an_error_that_leaves_no_part_and_the_next_run_works(tmp_path, extension):
    places = points([(x, x * x % 977) for x in range(150)])
    job = {"ORIGINS": places, "GEOMETRY": 2, "OUTPUT": str(tmp_path / f"costs.{extension}")}
    with disk_full_after(200_000), pytest.raises(QgsProcessingException, match="Could not write"):
        run("costmatrix", **job)
    assert list(tmp_path.iterdir()) == []
    assert run("costmatrix", **job)["PAIR_COUNT"] == 150**2


def test_an_output_may_join_a_geopackage_but_not_replace_an_input_or_another_output(tmp_path):
    path = str(tmp_path / "town.gpkg")
    processing.run("native:savefeatures", {"INPUT": points([(0, 0), (9, 9)]), "OUTPUT": path})
    job = {"DEMAND": f"{path}|layername=town", "P": 1}
    sites, lines = (f"ogr:dbname='{path}' table=\"{name}\" (geom)" for name in ("sites", "lines"))
    other = str(tmp_path / "results.gpkg")
    for outputs, victim in [
        ({"OUTPUT": path}, "DEMAND"),
        ({"OUTPUT": other, "LINES": other}, "OUTPUT"),
        ({"OUTPUT": sites, "LINES": sites}, "OUTPUT"),
    ]:
        with pytest.raises(QgsProcessingException, match=rf"would overwrite '.*' \({victim}\)"):
            run("pmedian", **job, **outputs)
    run("pmedian", **job, OUTPUT=sites, LINES=lines)
    assert [len(rows(f"{path}|layername={name}")) for name in ("town", "sites", "lines")] == [
        2,
        1,
        2,
    ]
