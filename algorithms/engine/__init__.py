"""Everything that runs in the worker. Nothing here imports QGIS."""
