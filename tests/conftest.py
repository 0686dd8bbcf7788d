import pytest


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The source of each of the example's layers, by name."""
    # The engine's tests share this file, and have no QGIS.
    from allocus.tests.support.qgis_session import run
    from allocus.ui.example_styles import REGION_STYLES, TOWN_STYLES

    path = run("exampledata", OUTPUT=str(tmp_path_factory.mktemp("example") / "town.gpkg"))[
        "OUTPUT"
    ]
    return {name: f"{path}|layername={name}" for name in (*TOWN_STYLES, *REGION_STYLES)}
