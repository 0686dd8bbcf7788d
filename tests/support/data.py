"""The public data, which is optional."""

import pytest

from allocus.benchmarks.instances import DATA

needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="ALLOCUS_DATA does not name the folder of public test data"
)
ROADS = DATA / "roads_osm"


def reference_rows(folder):
    """A folder's reference values as test parameters, or one that skips."""
    from allocus.benchmarks.instances import references

    if not DATA.is_dir():
        return [pytest.param({}, marks=needs_data)]
    return [pytest.param(row, id=row["instance"]) for row in references(folder)]
