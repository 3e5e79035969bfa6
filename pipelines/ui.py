"""`tarifa ui`: Dagster's web server and daemon. It has no login, so it stays on loopback."""

import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

from tarifa.errors import DataError
from tarifa.example import example_in
from tarifa.settings import read_settings
from tarifa.warehouse.folder import OutFolder

from .instance import dagster_home

_HOST = "127.0.0.1"
# The state of the schedule and sensors is stored under the location's name.
_WORKSPACE = """\
load_from:
  - python_module:
      module_name: tarifa.pipelines.definitions
      attribute: from_environment
      location_name: tarifa
"""


def serve(folder: Path | None, out: OutFolder, port: int) -> int:
    if folder is None:
        with out.locked():
            folder = example_in(out)
    read_settings(folder)
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise DataError(
            f"Port {port} cannot be used: {error.strerror}. Try another --port."
        ) from None

    home = dagster_home(out)
    workspace = home / "workspace.yaml"
    workspace.write_text(_WORKSPACE)
    env = os.environ | {
        "DAGSTER_HOME": str(home),
        "DAGSTER_DISABLE_TELEMETRY": "1",
        "TARIFA_COMPANY": str(folder.resolve()),
        "TARIFA_OUT": str(out.root.resolve()),
    }
    command = [sys.executable, "-W", "ignore:Function `dev_command`", "-m", "dagster", "dev"]
    command += ["--host", _HOST, "--port", str(port)]
    command += ["--workspace", str(workspace)]
    print(f"Starting the Dagster UI at http://{_HOST}:{port}. Ctrl-C stops it.", flush=True)
    # A shell's background job ignores SIGINT. Dagster would inherit that and ignore SIGTERM too.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, env=env, cwd=home) as server:
        # Dagster stops its own processes when asked; being killed would leave them running.
        for stop in (signal.SIGINT, signal.SIGTERM):
            signal.signal(stop, lambda *_: server.terminate())
        return 1 if server.wait() else 0
