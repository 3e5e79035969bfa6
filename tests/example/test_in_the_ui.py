"""The UI takes the example as the last run left it."""

import shutil
import socket

import dagster as dg
import pytest

from tarifa.example import writing
from tarifa.pipelines import automation, ui
from tarifa.pipelines.definitions import definitions
from tarifa.warehouse.folder import OutFolder
from tests.harness import in_process


@pytest.mark.slow
def test_starting_the_ui_after_a_run_asks_for_no_close(example, tmp_path, monkeypatch):
    out = OutFolder(tmp_path / "out")
    shutil.copytree(example.out, out.root, ignore=shutil.ignore_patterns("dagster", "build.*"))
    monkeypatch.setattr(ui, "_supervise", lambda *_: 0)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    assert in_process("ui", "--out", out.root, "--port", port).returncode == 0
    repository = definitions(out.work / "example", out).get_repository_def()
    cursor = None

    def months_asked_for(*times):
        nonlocal cursor
        for now in times:
            monkeypatch.setattr(automation, "time", lambda now=now: now)
            context = dg.build_sensor_context(cursor=cursor, repository_def=repository)
            result = repository.get_sensor_def("files_changed").evaluate_tick(context)
            cursor = result.cursor
            yield from (request.partition_key for request in result.run_requests)

    assert list(months_asked_for(0, 1000)) == []
    (out.work / "example" / "claims.csv").touch()
    assert list(months_asked_for(2000, 3000)) == ["2024-12"]


def test_an_edited_example_is_set_aside_and_not_drawn_over(tmp_path, monkeypatch):
    init = writing.init
    monkeypatch.setattr(writing, "init", lambda folder, **_: init(folder, policies=50))
    out = OutFolder(tmp_path)
    writing.example_in(out)
    settings = writing.example_in(out) / "company.toml"
    assert not out.set_aside.exists()
    settings.write_text("# mine")
    writing.example_in(out)
    assert (out.set_aside / "1" / "example" / "company.toml").read_text() == "# mine"
    assert "[plans." in settings.read_text()
