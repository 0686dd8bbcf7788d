"""A set-up with the real pip and no download: a tiny local wheel leads on to the real packages."""

import zipfile

from allocus.algorithms.worker.runtime import Runtime

REQUIREMENTS = "signpost==1\n"
_WHEEL = {
    "signpost-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: signpost\nVersion: 1\n",
    "signpost-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "signpost-1.dist-info/RECORD": "",
}


def prepare_set_up(folder, cache_name):
    """The environment variables under which set-up installs into `folder`/home."""
    real, home = Runtime.current(), folder / "home"
    # numpy is the first package that a worker imports.
    signpost = (
        f"import sys\nsys.path[0] = {str(real.packages)!r}\ndel sys.modules['numpy']\nimport numpy"
    )
    with zipfile.ZipFile(folder / "signpost-1-py3-none-any.whl", "w") as wheel:
        for name, text in {**_WHEEL, "numpy.py": signpost}.items():
            wheel.writestr(name, text)
    (home / cache_name).mkdir(parents=True)
    (home / cache_name / "numba").symlink_to(real.cache / "numba")
    return {"ALLOCUS_HOME": str(home), "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(folder)}
