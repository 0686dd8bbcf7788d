"""QGIS features to plain tables and back."""
