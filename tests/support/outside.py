"""Running QGIS's programs as a user does: in a new profile, with no path to the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from allocus.algorithms.installation import PLUGIN_FOLDER, plugin_version

_OFFLINE = r"""
[core]
httpsfeedqgisorg\disabled=true
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
"""


def program(name):
    """That of this Python's QGIS. Debian's wrapper scripts pass flags that the programs reject."""
    folder = str(Path(sys.executable).parent)
    return shutil.which(f"{name}.bin", path=folder) or shutil.which(name, path=folder)


def make_zip(folder):
    subprocess.run(["make", "-s", "-C", PLUGIN_FOLDER, "zip", f"DIST={folder}"], check=True)
    return folder / f"allocus-{plugin_version()}.zip"


class User:
    """Works in `folder`, and shares only the runtime with the tests."""

    def __init__(self, folder, **variables):
        self.folder, tools = folder, folder / "bin"
        self.plugins = folder / "qgis" / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        tools.mkdir()
        (tools / "qgis_process").symlink_to(program("qgis_process"))
        self.variables = {
            **{name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            "QGIS_CUSTOM_CONFIG_PATH": str(folder / "qgis"),
            "PATH": os.pathsep.join([str(tools), str(Path(sys.executable).parent), os.defpath]),
            **variables,
        }

    def unpack_the_zip(self):
        with zipfile.ZipFile(make_zip(self.folder / "dist")) as archive:
            archive.extractall(self.plugins)

    def run(self, *command):
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=self.variables,
            capture_output=True,
            text=True,
            timeout=400,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def start_desktop(self, script):
        """Run a script of steps, with nothing that asks the internet. Give what it has seen."""
        settings = self.plugins.parents[1] / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir()
        settings.write_text(_OFFLINE)
        self.variables["QT_QPA_PLATFORM"] = "xcb"
        screen = ("xvfb-run", "--auto-servernum", "--server-args=-screen 0 1366x768x24")
        options = ("--nologo", "--noversioncheck", "--profiles-path", self.folder / "qgis")
        launcher = self.folder / "launch.py"
        folders = [str(script.parent), str(Path(__file__).parent)]
        launcher.write_text(f"import sys\nsys.path += {folders!r}\nimport {script.stem}\n")
        self.run(*screen, program("qgis"), *options, "--code", launcher)
        seen = json.loads((self.folder / "seen.json").read_text())
        assert "fault" not in seen, seen["fault"]
        return seen
