"""Small layers for the routes tool, and readers of its results."""

import collections
import re

from allocus.tests.support.qgis_session import points, rows

# A kilometre takes a minute.
STRAIGHT = {"DEPOTS": points([(0, 0)], name="depots"), "DEFAULT_SPEED": 60}


def on_a_line(kilometres, **columns):
    ids = list("abcdefghij"[: len(kilometres)])
    jobs = points([(0, 1000 * each) for each in kilometres], name="jobs", job=ids, **columns)
    return {"JOBS": jobs, "JOB_ID": "job", **STRAIGHT}


def by_team(results, field="job"):
    teams = collections.defaultdict(list)
    for stop in sorted(rows(results["STOPS"]), key=lambda stop: stop["sequence"]):
        teams[stop["team"]].append(stop[field])
    return dict(teams)


def reasons(results):
    return {row["job"]: row["reason"] for row in rows(results["UNSERVED"])}


def report_words(path):
    return " ".join(re.sub("<[^>]+>", " ", path.read_text()).split())
