"""What differs on Windows and in Jupyter, by imitation."""

import os
import shutil
import subprocess
import sys

import duckdb
import pytest

from tarifa.errors import DataError
from tarifa.warehouse import folder
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, close, write_company
from tests.test_secrets import TRIANGLE
from tests.webhook import webhook
from tests.windows import on_linux, open_files_stay, open_under

IN_USE = [
    "The process cannot access the file because it is being used by another process.",
    "El proceso no tiene acceso al archivo porque está siendo utilizado por otro proceso.",
]


def python(*arguments, **environment):
    command = [sys.executable, "-c", *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True)


@pytest.fixture(params=IN_USE)
def held(request, tmp_path, monkeypatch):
    """A warehouse that DuckDB refuses as it does on Windows, when a SQL client has it open."""
    warehouse = tmp_path / "warehouse.duckdb"
    with connect(warehouse) as connection:
        connection.execute("create schema audit; create table audit.run as select 1 format_version")

    def refusing(path, **options):
        if path == warehouse:
            raise duckdb.IOException(f'IO Error: Cannot open file "{path}": {request.param}')
        return connect(path, **options)

    monkeypatch.setattr(folder, "connect", refusing)
    return warehouse


@on_linux
def test_a_warehouse_in_use_is_read_from_a_copy(held):
    with open_files_stay(), folder.published(held) as connection:
        assert connection.execute("from audit.run").fetchall() == [(1,)]


def test_a_warehouse_that_cannot_even_be_copied_is_named(held, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(shutil, "copyfile", refuse)
    with pytest.raises(DataError, match="close it there"), folder.published(held):
        pass


@on_linux
def test_the_imitation_refuses_an_open_file(tmp_path):
    with (tmp_path / "log").open("wb"), pytest.raises(AssertionError), open_files_stay():
        shutil.rmtree(tmp_path, ignore_errors=True)
    assert (tmp_path / "log").exists()


def test_errors_are_utf8_and_time_zones_known_on_a_system_like_windows(tmp_path):
    write_company(tmp_path, HEAD + 'schedule.timezone = "America/Tijuana"\n"año→" = 1')
    script = "import sys; from tarifa.pipelines.cli import main; main(sys.argv[1:])"
    result = python(script, "check", tmp_path, PYTHONIOENCODING="cp1252", PYTHONTZPATH="")
    assert "line 4: año→: unknown key" in result.stderr.decode()
    assert "time zone" not in result.stderr.decode()


def test_duckdb_opens_in_jupyter_without_ipywidgets():
    result = python(
        """if True:
        import sys, types
        shell = types.SimpleNamespace(config={"IPKernelApp": {}})
        sys.modules["IPython"] = types.ModuleType("IPython")
        sys.modules["IPython"].get_ipython = lambda: shell
        sys.modules["ipywidgets"] = None
        from tarifa.warehouse.sql import connect
        connection = connect()
        print(connection.execute("select current_setting('timezone')").fetchone()[0])
        connection.execute("set enable_progress_bar = false")"""
    )
    assert result.stdout.strip() == b"UTC"
    assert b"ipywidgets" in result.stderr  # the last line's, so DuckDB took this for Jupyter


@on_linux
@pytest.mark.slow
def test_a_close_leaves_no_file_open_and_no_secret_behind(tmp_path):
    out = tmp_path / "out"
    with webhook() as (address, _), open_files_stay():
        secrets = f'notify.webhook = "{address}"\nengine.spark_config.key = "secret-token"'
        close(write_company(tmp_path / "company", HEAD + secrets, triangles__a=TRIANGLE), out)
    assert open_under(tmp_path) == []
    # DuckDB compresses text, so the build's own copy is looked for in test_secrets.py.
    files = [path for path in out.rglob("*") if path.is_file()]
    assert any(b"company_toml" in path.read_bytes() for path in files if path.suffix == ".db")
    assert [path for path in files if b"secret-token" in path.read_bytes()] == []
