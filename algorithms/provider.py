"""The Processing provider."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .installation import RESOURCES, plugin_version
from .layers.settings import PYTHON_SETTING
from .toolbox.attendance import Attendance
from .toolbox.calibrateroads import CalibrateRoads
from .toolbox.chains import DistrictsToRoutes, PlacesToStations, RoadsToSites, TripsToPlugs
from .toolbox.checknetwork import CheckNetwork
from .toolbox.corridors import Corridors
from .toolbox.costmatrix import CostMatrix
from .toolbox.dispersion import Dispersion
from .toolbox.districts import Districts
from .toolbox.downloadroads import DownloadRoads
from .toolbox.exampledata import ExampleData
from .toolbox.fixedcharge import FixedCharge
from .toolbox.importroads import ImportRoads
from .toolbox.marketshare import MarketShare
from .toolbox.maxcoverage import MaxCoverage
from .toolbox.pcenter import PCenter
from .toolbox.pmedian import PMedian
from .toolbox.refueling import Refueling
from .toolbox.robustpmedian import RobustPMedian
from .toolbox.routes import Routes
from .toolbox.serviceareas import ServiceAreas
from .toolbox.servicedays import ServiceDays
from .toolbox.setcover import SetCover
from .toolbox.setup import Setup
from .toolbox.stationsize import StationSize
from .toolbox.tripflows import TripFlows
from .translation import tr

TOOLS = (
    *(Setup, ExampleData),
    *(DownloadRoads, ImportRoads, CalibrateRoads, CheckNetwork, CostMatrix),
    *(PMedian, RobustPMedian, PCenter, MaxCoverage, SetCover, FixedCharge),
    *(MarketShare, Attendance, Dispersion, ServiceAreas),
    *(TripFlows, Refueling, Corridors, StationSize),
    *(Districts, ServiceDays, Routes),
    *(RoadsToSites, PlacesToStations, TripsToPlugs, DistrictsToRoutes),
)


class AllocusProvider(QgsProcessingProvider):
    """Lists the tools whether or not the runtime is installed."""

    def id(self) -> str:
        return "allocus"

    def name(self) -> str:
        return "Allocus"

    def versionInfo(self) -> str:
        return plugin_version()

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icons" / "allocus.svg")

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def load(self) -> bool:
        label = tr("Python that already has the packages (empty: use the private runtime)")
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), PYTHON_SETTING, label, "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        setting.read()
        return True

    def unload(self) -> None:
        if PYTHON_SETTING in ProcessingConfig.settings:
            ProcessingConfig.removeSetting(PYTHON_SETTING)

    def loadAlgorithms(self) -> None:
        for tool in TOOLS:
            self.addAlgorithm(tool())
