"""Runs that are killed or have no room, on top of a published close."""

import resource
import subprocess
import time

import duckdb
import pytest

from tarifa.errors import DataError
from tarifa.pipelines.run import _naming_a_shortage
from tarifa.warehouse.folder import OutFolder
from tests.harness import TARIFA, close, offline, write_company

pytestmark = pytest.mark.slow

TRIANGLE = "origin,1,2\n2023,10,15\n2024,{},\n"
IBNR = "select ibnr from reserves.ibnr_totals"


def kill_when(process, happened):
    """As the system's out-of-memory killer would."""
    while not happened():
        assert process.poll() is None
        time.sleep(0.005)
    process.kill()
    process.wait()


def test_the_last_close_survives_every_fault_and_the_next_run_needs_no_help(tmp_path):
    company, out = tmp_path / "company", tmp_path / "out"
    first = close(write_company(company, triangles__a=TRIANGLE.format(20)), out)
    published = {path: path.read_bytes() for path in out.glob("**/warehouse.duckdb")}
    write_company(company, triangles__a=TRIANGLE.format(40))
    command, work = [TARIFA, "run", company, "--out", out], out / ".tarifa"

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20))

    def logged(text):
        log = work / "run.log"
        return lambda: log.exists() and text in log.read_text()

    with offline() as env:
        full = subprocess.run(command, env=env, preexec_fn=no_room, capture_output=True, text=True)
        assert (full.returncode, "no room to write" in full.stderr) == (1, True), full.stderr
        for stage in [
            (work / "build.duckdb").exists,
            (out / ".draft").exists,
            logged("OK created"),
        ]:
            (work / "run.log").unlink()
            kill_when(subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL), stage)
            assert {path: path.read_bytes() for path in published} == published
    assert first.value(IBNR) == pytest.approx(10)
    assert close(company, out).value(IBNR) == pytest.approx(20)


def test_running_out_of_memory_names_the_limit(tmp_path):
    with (
        duckdb.connect(config={"memory_limit": "2MB"}) as connection,
        pytest.raises(DataError, match="Raise --memory-limit"),
        _naming_a_shortage(OutFolder(tmp_path)),
    ):
        connection.execute("select list(range) from range(10_000_000)").fetchall()
