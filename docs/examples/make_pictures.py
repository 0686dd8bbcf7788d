"""Make the manual's pictures in the real desktop and a real browser: `make pictures`."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from allocus.tests.support.outside import User

HERE = Path(__file__).resolve().parent
PICTURES = HERE.parent / "pictures"
_OFFLINE = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


def picture_page(page: Path, picture: Path) -> None:
    # Chromium refuses to start as root with its sandbox.
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    view = ("--window-size=940,1150", "--hide-scrollbars", f"--screenshot={picture}")
    profile = f"--user-data-dir={page.with_suffix('.profile')}"
    command = [shutil.which("chromium"), *_OFFLINE, *as_root, *view, profile, page.as_uri()]
    subprocess.run(command, check=True, capture_output=True)


def main() -> None:
    shutil.rmtree(PICTURES, ignore_errors=True)
    PICTURES.mkdir()
    with tempfile.TemporaryDirectory() as folder:
        user = User(Path(folder), SHOTS=str(PICTURES))
        user.unpack_the_zip()
        user.start_desktop(HERE / "take_pictures.py")
        for page in Path(folder).glob("*.html"):
            picture_page(page, PICTURES / f"{page.stem}-report.png")


if __name__ == "__main__":
    main()
