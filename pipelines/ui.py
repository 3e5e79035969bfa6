"""`tarifa ui`: Dagster's web server and daemon. It has no login, so it stays on loopback."""

import errno
import os
import socket
import sys
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from subprocess import Popen
from time import sleep

from tarifa.errors import DataError
from tarifa.example import example_as_it_is
from tarifa.messages import tr
from tarifa.settings import read_settings
from tarifa.warehouse.folder import OutFolder

from .instance import dagster_home
from .processes import running, stop_requests

_HOST = "127.0.0.1"
# The state of the schedule and sensors is stored under the location's name.
_LOCATION = "tarifa"
_WORKSPACE = """\
load_from:
  - grpc_server: {{host: {host}, port: {port}, location_name: {location}}}
"""
# Runs an installed command with this Python, wherever its script was put.
_COMMAND = (
    "import sys; from importlib.metadata import entry_points; del sys.argv[0]; "
    "sys.exit(entry_points(group='console_scripts')[sys.argv[0]].load()())"
)


def serve(folder: Path | None, out: OutFolder, port: int) -> int:
    folder = folder or example_as_it_is(out)
    read_settings(folder)
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        causes = {errno.EADDRINUSE: tr("it is in use"), errno.EACCES: tr("permission is denied")}
        cause = causes.get(error.errno or 0, error.strerror)
        raise DataError(
            tr("Port {port} cannot be used: {cause}. Try another --port.", port=port, cause=cause)
        ) from None

    home = dagster_home(out)
    with socket.create_server((_HOST, 0)) as free:
        code_port = free.getsockname()[1]
    workspace = home / "workspace.yaml"
    env = os.environ | {
        "DAGSTER_HOME": str(home),
        "DAGSTER_DISABLE_TELEMETRY": "1",
        "TARIFA_COMPANY": str(folder.resolve()),
        "TARIFA_OUT": str(out.root.resolve()),
    }
    # Without a code server to share, the daemon would load the definitions anew every minute.
    code = ["code-server", "start", "--host", _HOST, "--port", str(code_port)]
    code += ["--module-name", "tarifa.pipelines.definitions", "--attribute", "from_environment"]
    commands = {
        "dagster": [*code, "--location-name", _LOCATION],
        "dagster-daemon": ["run", "--workspace", str(workspace)],
        "dagster-webserver": ["--host", _HOST, "--port", str(port), "--workspace", str(workspace)],
    }
    with ExitStack() as held:
        _hold_the_service(held, out)
        workspace.write_text(_WORKSPACE.format(host=_HOST, port=code_port, location=_LOCATION))
        url = f"http://{_HOST}:{port}"
        print(tr("Starting the Dagster UI at {url}. Ctrl-C stops it.", url=url), flush=True)
        return _supervise(commands, env, home, code_port)


def _hold_the_service(held: ExitStack, out: OutFolder) -> None:
    """Two daemons would each launch every run."""
    from filelock import FileLock, Timeout  # kept out of the quick commands' start-up

    try:
        held.enter_context(FileLock(out.work / "ui.lock", timeout=0))
    except Timeout:
        raise DataError(
            tr("`tarifa ui` is already running for {folder}. Stop it first.", folder=out.root)
        ) from None


def _supervise(
    commands: Mapping[str, list[str]], env: Mapping[str, str], home: Path, code_port: int
) -> int:
    """The first is the code server. The others start once it answers, and stop before it."""
    with stop_requests() as stop, ExitStack() as stack:
        waiting = list(commands.items())
        started: dict[str, Popen[bytes]] = {}
        while not stop.is_set():
            if waiting and (not started or _answers(code_port)):
                name, arguments = waiting.pop(0)
                command = [sys.executable, "-c", _COMMAND, name, *arguments]
                started[name] = stack.enter_context(running(command, env, home))
            sleep(0.2)
            for name, process in started.items():
                if process.poll() is not None and not stop.is_set():
                    print(
                        tr(
                            "error: {name} ended with status {status}, so the service "
                            "is stopping. Its own messages are above.",
                            name=name,
                            status=process.returncode,
                        ),
                        file=sys.stderr,
                    )
                    return 1
    return 0


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_HOST, port)) == 0
