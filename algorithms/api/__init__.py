"""The tools on GeoDataFrames, with no QGIS. Users reach this as `allocus.api`."""
