"""Time a program, and say how a ratio stands against its target."""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import duckdb

SCRIPTS = Path(sysconfig.get_path("scripts"))
TARIFA = SCRIPTS / "tarifa"
_PEERS = Path(sys.prefix) / "peers" / "bin" / "python"
_QUIET = {
    "DAGSTER_DISABLE_TELEMETRY": "1",
    "DBT_SEND_ANONYMOUS_USAGE_STATS": "false",
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak resident memory."""
    stdout: str
    processor_seconds: float
    """On all cores together. Other work on the machine changes it little."""


def run(*command, cwd=None):
    with tempfile.TemporaryFile("w+") as output:
        watched = subprocess.run(
            [sys.executable, Path(__file__).with_name("watch.py"), *map(str, command)],
            cwd=cwd,
            env=os.environ | _QUIET,
            stdout=subprocess.PIPE,
            stderr=output,
            check=False,
        )
        output.seek(0)
        text = output.read()
    if watched.returncode:
        raise RuntimeError(f"{command} failed:\n{text}")
    return Run(stdout=text, **json.loads(watched.stdout))


def typical(times, *command, cwd=None):
    """The median time, after one run that fills the caches."""
    return median([run(*command, cwd=cwd).seconds for _ in range(times + 1)][1:])


def peer(script, *arguments):
    """What a peer's script reports in its last line, with its peak memory."""
    done = run(_PEERS, Path(__file__).parent / "peers" / script, *arguments)
    return json.loads(done.stdout.splitlines()[-1]) | {"megabytes": done.megabytes}


def query(out, sql):
    with duckdb.connect(out / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(sql).fetchall()


def steps(out):
    """The seconds spent on each table of the last close."""
    with duckdb.connect(out / ".tarifa" / "build.duckdb", read_only=True) as connection:
        return dict(connection.execute("select table_name, seconds from work.steps").fetchall())


def profile(seconds, most=6):
    slowest = sorted(seconds, key=seconds.get, reverse=True)[:most]
    print("    " + ", ".join(f"{name} {seconds[name]:.2f} s" for name in slowest))


def verdict(what, ratio, *, at_most=None, at_least=None):
    met = ratio <= at_most if at_most else ratio >= at_least
    target = f"at most {at_most}" if at_most else f"at least {at_least}"
    print(f"  {what}: {ratio:.2f} ({target}: {'met' if met else 'MISSED'})", flush=True)
