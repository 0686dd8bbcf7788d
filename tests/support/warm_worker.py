"""Workers that are forked from one that has imported the engine, which saves a second a run.

They are the real worker, on the real pipes. The tests of starting and ending it do without.

    warm_worker.py serve SOCKET     imports the engine, and forks a worker for each caller
    warm_worker.py call SOCKET      hands its streams and its environment to such a worker
"""

import importlib
import json
import os
import select
import signal
import socket
import sys
import threading
from pathlib import Path

# OSMnx changes the socket module, so a download imports it for itself.
_LEFT_COLD = ("download", "overpass", "service")


def serve(address):
    from allocus.algorithms.fingerprints import ENGINE
    from allocus.algorithms.worker import child

    for path in sorted(ENGINE.rglob("*.py")):
        if path.stem not in ("__init__", *_LEFT_COLD):
            parts = path.relative_to(ENGINE).with_suffix("").parts
            importlib.import_module(".".join(["allocus.algorithms.engine", *parts]))
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    server = socket.create_server(address, family=socket.AF_UNIX)
    print("ready", flush=True)
    # Standard input closes when the tests end.
    while sys.stdin not in select.select([server, sys.stdin], [], [])[0]:
        caller, _ = server.accept()
        if not os.fork():
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            _become_worker_of(caller)
            child.serve()
        caller.close()


def _become_worker_of(caller):
    _, streams, _, _ = socket.recv_fds(caller, 1, 3)
    for target, stream in enumerate(streams):
        os.dup2(stream, target)
        os.close(stream)
    os.environ.clear()
    os.environ.update(json.loads(caller.makefile().readline()))
    threading.Thread(target=lambda: caller.recv(1) or os._exit(0), daemon=True).start()


def call(address):
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(json.dumps(dict(os.environ)).encode() + b"\n")
        server.recv(1)


def start_server(runtime, folder):
    """The running server, and the command that stands in for the worker's."""
    import subprocess

    address, script = str(folder / "socket"), [str(runtime.python), "-S", str(Path(__file__))]
    variables = {
        **{
            name: value
            for name, value in os.environ.items()
            if not name.startswith(("PROJ_", "GDAL_"))
        },
        "PYTHONPATH": os.pathsep.join([str(runtime.packages), os.environ["PYTHONPATH"]]),
        "PYTHONUTF8": "1",
        "NUMBA_CACHE_DIR": str(runtime.cache / "numba"),
        "OPENBLAS_NUM_THREADS": "1",
    }
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    server = subprocess.Popen([*script, "serve", address], env=variables, **pipes)
    assert server.stdout.readline() == b"ready\n"
    return server, [*script, "call", address]


if __name__ == "__main__":
    del sys.path[0]
    {"serve": serve, "call": call}[sys.argv[1]](sys.argv[2])
