"""Travel times beside real trips and beside OSRM's, and what modelling turns costs in speed."""

import csv
import itertools
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from allocus.benchmarks.harness import heading, row, timed
from allocus.benchmarks.instances import DATA
from allocus.benchmarks.porto import roads, scattered
from allocus.tests.support.qgis_session import lines, points, rows, run

RELEASE = "27cb177"
MODES = ("drive", "bike", "walk")
_PERIODS = {"Night": ("00:00", "07:00"), "07:00": ("07:00", "08:00"), "From 08:00": ("08:00", "24")}
_REPEATS = 3
_ONE_RUN = """
import json, os, sys
from allocus.benchmarks.harness import timed
from allocus.benchmarks.porto import roads
from allocus.tests.support.qgis_session import points
demand, candidates = (points(xy, crs="EPSG:4326", weight=w) for xy, w in json.loads(sys.argv[1]))
given = {"DEMAND": demand, "WEIGHT_FIELD": "weight", "CANDIDATES": candidates, "NETWORK": roads()}
print(sys.modules["allocus"].__file__, flush=True)
for line in sys.stdin:
    found = timed("pmedian", **given, P=20, STRATEGY=int(line), REPORT="TEMPORARY_OUTPUT")
    print(json.dumps([found[name] for name in ("SECONDS", "SOLVE_SECONDS", "STATUS")]), flush=True)
os._exit(0)
"""


def table(name):
    with (DATA / "travel_times" / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def taxi_layer(trips):
    ends = [
        [(float(t[f"{end}_lon"]), float(t[f"{end}_lat"])) for end in ("from", "to")] for t in trips
    ]
    minutes, start = [float(t["minutes"]) for t in trips], [t["start"] for t in trips]
    return lines(ends, crs="EPSG:4326", name="taxi trips", minutes=minutes, start=start)


def ratio_and_error(predicted, true):
    """The median of predicted over true, and the median error in percent."""
    ratios = [guess / real for guess, real in zip(predicted, true)]
    return statistics.median(ratios), 100 * statistics.median(abs(each - 1) for each in ratios)


def beside_osrm(extract, mode):
    """The median ratio to OSRM's minutes, and the percent of pairs over 25 % off that ratio."""
    places, pairs = (
        [each for each in table(name) if (each["extract"], each["mode"]) == (extract, mode)]
        for name in ("osrm_points", "osrm_pairs")
    )
    (file,) = (DATA / "roads_osm").glob(f"{extract}.osm*")
    network = run("importroads", FILE=str(file), MODE=MODES.index(mode))["OUTPUT"]
    xy = [(float(each["lon"]), float(each["lat"])) for each in places]
    origins = points(xy, crs="EPSG:4326", point=[each["point"] for each in places])
    found = run("costmatrix", ORIGINS=origins, ORIGIN_ID="point", NETWORK=network, STRATEGY=1)
    costs = defaultdict(lambda: float("inf"))
    costs.update({(r["origin_id"], r["destination_id"]): r["cost"] for r in rows(found["OUTPUT"])})
    ratios = [costs[p["origin"], p["destination"]] / float(p["minutes"]) for p in pairs]
    median = statistics.median(ratios)
    return median, 100 * statistics.mean(abs(each / median - 1) > 0.25 for each in ratios)


def taxi():
    """Porto's taxi trips: predicted over true time, and the median error."""
    trips = table("porto_taxi_trips")
    given = {"TRIPS": taxi_layer(trips), "START_FIELD": "start", "PREDICTIONS": "TEMPORARY_OUTPUT"}
    fit = timed("calibrateroads", NETWORK=roads(), **given)
    found = [{**trip, **own} for trip, own in zip(trips, rows(fit["PREDICTIONS"]))]
    heading("Start", "Trips", "OSRM", "Defaults, at the trip's time", "Fit, on trips left out")
    for name, (first, last) in {**_PERIODS, "All": ("00:00", "24")}.items():
        own = [each for each in found if first <= each["start"] < last and each["after"]]
        true = [each["minutes"] for each in own]
        scores = (
            ratio_and_error([float(each[field]) for each in own], true)
            for field in ("osrm_minutes", "before", "after")
        )
        row(name, len(own), *(f"{ratio:.2f}, {error:.1f} %" for ratio, error in scores))
    print(f"\nThe whole calibration: {fit['SECONDS']:.1f} s, {fit['TRIPS_SET_ASIDE']} set aside.")


def osrm():
    """Default times beside OSRM's, between 30 points of each extract."""
    heading("Extract", "Mode", "Median ratio", "Pairs over 25 % off that ratio (%)")
    for case in dict.fromkeys((each["extract"], each["mode"]) for each in table("osrm_points")):
        row(*case, *beside_osrm(*case))


def turns():
    """Porto, 1,000 x 1,000, p = 20: whole runs beside the release that knew no turns."""
    layers = [list(scattered(1000, seed).getFeatures()) for seed in (1, 2)]
    places = [
        ([list(f.geometry().asPoint()) for f in own], [f["weight"] for f in own]) for own in layers
    ]
    with tempfile.TemporaryDirectory() as folder:
        (old := Path(folder, "allocus")).mkdir()
        archive = ["git", "-C", Path(__file__).resolve().parents[1], "archive", RELEASE]
        subprocess.run(["tar", "-x", "-C", old], input=subprocess.check_output(archive), check=True)
        versions = [_start(path, places) for path in (folder, os.environ["PYTHONPATH"])]
        heading("Cost", f"{RELEASE} (s)", "Now (s)", "Ratio", "Solving then and now (s)", "Status")
        for strategy, name in enumerate(("Shortest", "Fastest")):
            # The versions take turns, and the first run of each only warms its caches.
            runs = [[_ask(each, strategy) for each in versions] for _ in range(_REPEATS + 1)][1:]
            (then, solved_then), (now, solved_now) = (
                [statistics.median(each[at] for each in own) for at in (0, 1)] for own in zip(*runs)
            )
            statuses = ", ".join({each[2] for each in itertools.chain(*runs)})
            row(name, then, now, now / then, f"{solved_then:.2f}, {solved_now:.2f}", statuses)
        for each in versions:
            each.communicate()


def _start(path, places):
    """A QGIS with the version at `path`, which has imported Porto's roads in its own way."""
    variables = {**os.environ, "ALLOCUS_DATA": str(DATA)}
    variables["PYTHONPATH"] = os.pathsep.join([path, os.environ["PYTHONPATH"]])
    command = [sys.executable, "-c", _ONE_RUN, json.dumps(places)]
    # Python looks in the working folder first, so that must not hold another version.
    child = subprocess.Popen(
        command, cwd=DATA, env=variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    assert child.stdout.readline().startswith(path.split(os.pathsep)[0]), "another version ran"
    return child


def _ask(child, strategy):
    print(strategy, file=child.stdin, flush=True)
    return json.loads(child.stdout.readline())


SUITES = {"taxi": taxi, "osrm": osrm, "turns": turns}
