from pathlib import Path

import allocus

# numba keys its cache on the path, so import through the same one as the worker, not the links.
allocus.__path__[:] = [str(Path(allocus.__file__).resolve().parent)]
