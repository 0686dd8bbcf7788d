"""Draw a siting result over the example town: draw_map.py TOWN.gpkg SITES.gpkg PICTURE.png"""

import sys

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QSize

from allocus.ui import siting_styles
from allocus.ui.example_styles import TOWN_STYLES


def draw(town: str, result: str, picture: str) -> None:
    styles = [(town, name, TOWN_STYLES[name]) for name in ("neighbourhoods", "river", "roads")]
    for name in ("lines", "assignments", "unserved", "sites"):
        styles.append((result, name, getattr(siting_styles, name)))
    layers = []
    for path, name, style in styles:
        layers.insert(0, QgsVectorLayer(f"{path}|layername={name}", name))
        style(layers[0])
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(layers[-1].crs())
    settings.setOutputSize(QSize(1100, 850))
    settings.setExtent(layers[-1].extent().buffered(150))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    if not job.renderedImage().save(picture):
        sys.exit(f"Could not write {picture}")


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    draw(*sys.argv[1:])
    application.exitQgis()
