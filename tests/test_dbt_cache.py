"""A damaged cache of the dbt project is rebuilt."""

import json
import shutil

import pytest

from tarifa.assets import dbt_setup
from tarifa.assets.column_lineage import column_lineage
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect
from tests.windows import on_linux, open_files_stay

DAMAGE = {
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: b"\xff\x00" * 9,
    "altered": lambda data: data.replace(b"select", b"selekt", 1),
}


@pytest.fixture
def cached(tmp_path, monkeypatch):
    """A private copy of the cache, as other tests are reading the user's."""
    parsed = dbt_setup.parsed_project(OutFolder(tmp_path))
    monkeypatch.setattr(dbt_setup.platformdirs, "user_cache_path", lambda _: tmp_path)
    return shutil.copytree(parsed, tmp_path / parsed.name)


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("name", ["manifest.json", "partial_parse.msgpack"])
def test_damage_is_noticed(cached, name, damage):
    assert dbt_setup._is_intact(cached)
    (cached / name).write_bytes(DAMAGE[damage]((cached / name).read_bytes()))
    assert not dbt_setup._is_intact(cached)


@on_linux
@pytest.mark.slow
def test_the_project_is_parsed_again_with_no_log_left_open(cached, tmp_path):
    nodes = json.loads((cached / "manifest.json").read_bytes())["nodes"].keys()
    for name in ("manifest.json", "partial_parse.msgpack"):
        (cached / name).write_bytes(b"{")
    with open_files_stay():
        assert dbt_setup.parsed_project(OutFolder(tmp_path)) == cached
    assert json.loads((cached / "manifest.json").read_bytes())["nodes"].keys() == nodes
    assert dbt_setup._is_intact(cached)


@pytest.mark.parametrize("damaged", [b"", b'{"b": [["raw.t", ', b"\xff\x00", b"[]", b'{"b": 1}'])
def test_a_column_lineage_is_traced_again(tmp_path, damaged):
    build = Build(connect())
    build.connection.execute("create schema raw; create table raw.t (a int)")
    arguments = (build, "x.y", "select a + 1 as b from raw.t", "duckdb", tmp_path)
    traced = column_lineage(*arguments)
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(damaged)
    assert column_lineage(*arguments) == traced == column_lineage(*arguments)
    assert json.loads(kept.read_bytes()) == {"b": [["raw.t", "a"]]}
