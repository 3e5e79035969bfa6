"""A close from Python and in a team's Dagster, with the company's own models and checks."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from importlib import import_module
from pathlib import Path

import dagster as dg
import pytest

import tarifa
from tarifa.assets.own import own_assets
from tarifa.engines.own_project import SOURCES
from tarifa.load.readers.folder import snapshot
from tarifa.warehouse.folder import OutFolder
from tests.harness import TARIFA, Close, in_process, offline, write_company

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "own_stack.md").read_text(encoding="utf-8")
TRIANGLE = "origin,1,2,3,4\n2021,100,150,170,175\n2022,110,170,190,\n2023,120,175,,\n2024,130,,,\n"
TOTALS = "{{ source('reserves', 'ibnr_totals') }}"


def shown(language, number=0):
    return re.findall(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[number]


def suite(kind, severity="critical", **kwargs):
    return json.dumps({"expectations": [{"type": kind, "kwargs": kwargs, "severity": severity}]})


def company(folder, own=()):
    write_company(folder, triangles__paid=TRIANGLE)
    shutil.rmtree(folder / "own", ignore_errors=True)
    for name, text in dict(own).items():
        (folder / "own" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "own" / name).write_text(text)
    return folder


OWN = {
    "models/ibnr_by_method.sql": shown("sql"),
    "models/models.yml": shown("yaml"),
    "expectations/own.ibnr_by_method.json": shown("json"),
    # The names of one of tarifa's models and macros, and a hook that empties one of its tables.
    "macros/total.sql": "{% macro total(x) %} 7 {% endmacro %}",
    "models/summary.sql": "{{ config(materialized='view', "
    "post_hook='delete from reserves.ibnr_totals') }} "
    "select {{ total('x') }} as \"a b\", count(*) as methods from {{ ref('ibnr_by_method') }}",
    "tests/no_policies.sql": "{{ config(severity='warn') }} select count(*) as policies "
    "from {{ source('reserves', 'policies') }} having count(*) = 0",
    "expectations/raw.triangles.json": suite(
        "expect_column_values_to_be_between", "warning", column="amount", max_value=172
    ),
}


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    """Off the main thread, and inside a running event loop, as in a notebook."""
    root = tmp_path_factory.mktemp("own")

    async def cell():
        folder = str(company(root / "mine", OWN))
        return tarifa.close(folder, datetime(2024, 12, 31), root / "out")

    with ThreadPoolExecutor() as pool:
        return root, pool.submit(asyncio.run, cell()).result()


@pytest.mark.slow
def test_a_close_from_python_returns_its_figures(closed):
    root, result = closed
    assert result.as_of == date(2024, 12, 31)
    assert result.warehouse.is_file() and result.report.is_file()
    assert result.total_reserve == pytest.approx(
        Close(root / "out", "").value("select ibnr from history.closes")
    )
    assert result.total_reserve > 0
    assert result.verdicts["data"] is True


@pytest.mark.slow
def test_own_models_are_published_and_leave_tarifas_tables_alone(closed):
    out = Close(closed[0] / "out", "")
    expected = out.frame("select method, ibnr from reserves.ibnr_totals order by method")
    assert len(expected) > 0
    assert out.frame("from own.ibnr_by_method order by method").equals(expected)
    assert out.frame("from own.summary").to_dict("list") == {"a b": [7], "methods": [len(expected)]}
    assert out.value("select rows from audit.tables where table_name = 'own.summary'") == 1
    comment = "select comment from duckdb_columns() where schema_name = 'own' and column_name = "
    assert out.value(comment + "'method'") == "How it was estimated."
    assert set(out.frame("from audit.own_files").file) == {f"own/{name}" for name in OWN}


@pytest.mark.slow
def test_own_checks_are_published_and_warn(closed):
    root, result = closed
    checks = Close(root / "out", "").frame(
        "select table_name, tool, blocking, failing_rows from audit.checks "
        "where name like 'own.%' order by all"
    )
    assert checks.to_numpy().tolist() == [
        ["own.ibnr_by_method", "dbt", True, 0],
        ["own.ibnr_by_method", "great_expectations", True, 0],
        ["raw.triangles", "great_expectations", False, 3],
        ["reserves.policies", "dbt", False, 1],
    ]
    warnings = "\n".join(result.warnings)
    assert "in own/expectations/raw.triangles.json, fails on 3 rows" in warnings
    assert "own/tests/no_policies.sql reads reserves.policies, which this close skipped" in warnings


@pytest.mark.slow
def test_own_files_are_in_the_lineage_and_the_snapshot(closed):
    root, _ = closed
    graph = tarifa.definitions(root / "mine", root / "out").resolve_asset_graph()
    model = graph.get(dg.AssetKey(["own", "ibnr_by_method"]))
    assert model.parent_keys == {dg.AssetKey(["reserves", "ibnr_totals"])}
    assert len(model.check_keys) == 2
    assert dg.AssetKey(["audit", "own_files"]) in graph.get(dg.AssetKey("warehouse")).parent_keys
    assert {dg.AssetKey(name.split(".")) for name in SOURCES} <= graph.materializable_asset_keys
    assert {f"own/{name}" for name in OWN} <= set(snapshot(root / "mine"))


@pytest.mark.parametrize(
    ("name", "text", "error"),
    [
        ("tests/small.sql", f"select ibnr from {TOTALS} where ibnr > 1", "check small failed on"),
        ("models/bare.sql", "from reserves.ibnr_totals", "Read tarifa's tables with source"),
        (
            "expectations/raw.triangles.json",
            suite("unexpected_rows_expectation", unexpected_rows_query="select * from {batch}"),
            "failed on 1[06] rows of raw.triangles",
        ),
        (
            "expectations/raw.triangles.json",
            suite("expect_column_values_to_not_be_null", "warning", column="amont"),
            "could not run.*amont",
        ),
        ("expectations/raw.triangles.json", suite("expect_luck"), "could not run"),
    ],
)
@pytest.mark.slow
def test_a_fault_stops_the_close_and_names_the_file(closed, tmp_path, name, text, error):
    out = shutil.copytree(closed[0] / "out", tmp_path / "out")
    defs = tarifa.definitions(company(tmp_path / "mine", {name: text}), out)
    job = defs.resolve_job_def("close")
    with pytest.raises(tarifa.DataError, match=f"(?s)own/{name}.*{error}"):
        job.execute_in_process(
            partition_key="2024-12", asset_selection=[dg.AssetKey(["audit", "own_files"])]
        )
    with pytest.raises(tarifa.DataError, match=r"Build audit\.own_files"):
        job.execute_in_process(partition_key="2024-12", asset_selection=[dg.AssetKey("warehouse")])


@pytest.mark.parametrize(
    ("name", "text", "error"),
    [
        ("model/x.sql", "select 1", "would not be run"),
        ("models/x.sql", "{{ config(schema='reserves') }} select 1", "go in the schema own"),
        ("tests/x.sql", "select * from {{ ref('policies') }}", "'policies'"),
        ("expectations/reserves.polices.json", "{}", "did you mean 'reserves.policies'"),
        ("expectations/reserves.policies.json", "{\n,", "line 2"),
        ("expectations/reserves.policies.json", "[]", 'needs "expectations"'),
    ],
)
def test_a_wrong_file_is_refused_before_any_work(tmp_path, name, text, error):
    with pytest.raises(tarifa.DataError, match=f"(?s)own/{name}.*{error}"):
        own_assets(company(tmp_path / "mine", {name: text}), OutFolder(tmp_path / "out"))


def test_bad_arguments_raise_the_public_error(tmp_path):
    with pytest.raises(tarifa.DataError, match="YYYY-MM-DD"):
        tarifa.close(company(tmp_path / "mine"), "31/12/2024", tmp_path / "out")
    with pytest.raises(tarifa.DataError, match=r"company\.toml"):
        tarifa.close(tmp_path / "absent", out=tmp_path / "out")
    with pytest.raises(tarifa.DataError, match="prefix"):
        tarifa.definitions(tmp_path / "mine", tmp_path / "out", prefix="a-b")
    assert not (tmp_path / "out").exists()


def test_importing_tarifa_imports_no_library():
    code = "import sys, tarifa; assert not {'duckdb', 'dagster', 'numpy'} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_duckdb_opens_in_jupyter_without_ipywidgets():
    code = """if True:
        import sys, types
        shell = types.SimpleNamespace(config={"IPKernelApp": {}})
        sys.modules["IPython"] = types.ModuleType("IPython")
        sys.modules["IPython"].get_ipython = lambda: shell
        sys.modules["ipywidgets"] = None
        from tarifa.warehouse.sql import connect
        print(connect().execute("select current_setting('timezone')").fetchone()[0])"""
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("UTC\n", "")


@pytest.fixture
def merged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = suite("expect_table_row_count_to_be_between", min_value=1)
    company(tmp_path / "vida", {"expectations/raw.triangles.json": rows})
    company(tmp_path / "pensiones")
    exec(shown("python", 1), page := {})

    @dg.asset_check(asset=["vida", "warehouse"])
    def theirs():
        return dg.AssetCheckResult(passed=False)

    return dg.Definitions.merge(page["defs"], dg.Definitions(asset_checks=[theirs]))


def test_two_companies_merge_with_a_teams_assets(merged):
    dg.Definitions.validate_loadable(merged)
    assert merged.executor is None
    job = merged.resolve_job_def("vida_close")
    assert job.executor_def.name == "in_process"
    assert {key.path[0] for key in job.asset_layer.executable_asset_keys} == {"vida"}
    assert all(node.name.startswith("vida_") for node in job.nodes)
    assert {"vida_files_changed", "pensiones_files_changed"} <= {s.name for s in merged.sensors}


@pytest.mark.slow
def test_a_company_closes_under_its_prefix(merged, closed, tmp_path):
    run = merged.resolve_job_def("vida_close").execute_in_process(partition_key="2024-12")
    out = Close(tmp_path / "out" / "vida", "")
    assert out.value("select total_reserve from history.closes") == closed[1].total_reserve
    assert not (tmp_path / "out" / "pensiones" / "warehouse.duckdb").exists()
    made = {e.asset_key: e.materialization for e in run.get_asset_materialization_events()}
    lineage = made[dg.AssetKey(["vida", "reserves", "policies"])].metadata["dagster/column_lineage"]
    deps = [dep for found in lineage.value.deps_by_column.values() for dep in found]
    assert {dep.asset_key.path[0] for dep in deps} == {"vida"}


def test_dagster_dev_finds_a_company(tmp_path, monkeypatch):
    monkeypatch.setenv("TARIFA_COMPANY", str(company(tmp_path / "mine")))
    monkeypatch.setenv("TARIFA_OUT", str(tmp_path / "out"))
    target = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["dagster"]
    assert import_module(target["module_name"]).defs().resolve_job_def("close").name == "close"


def test_dbt_projects_need_a_close_and_an_empty_folder(tmp_path):
    assert "`tarifa run`" in in_process("dbt", tmp_path / "work", "--out", tmp_path / "out").stderr
    assert "not an empty folder" in in_process("dbt", company(tmp_path / "mine")).stderr


@pytest.mark.slow
def test_the_documented_dbt_lines(closed):
    root, result = closed
    before = result.warehouse.read_bytes()
    with offline() as env:
        env["PATH"] = f"{TARIFA.parent}{os.pathsep}{env['PATH']}"
        lines = " && ".join(shown("sh").splitlines())
        ran = subprocess.run(lines, shell=True, cwd=root, env=env, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stdout[-4000:] + ran.stderr
    assert result.warehouse.read_bytes() == before
    described = {column.name: column.description for column in SOURCES["reserves.policies"].columns}
    for project, part, node in [
        ("tarifa", "nodes", "model.tarifa.policies"),
        ("own", "sources", "source.own.reserves.policies"),
    ]:
        target = root / "work" / project / "target"
        manifest = json.loads((target / "manifest.json").read_bytes())
        assert manifest["metadata"]["send_anonymous_usage_stats"] is False
        column = manifest[part][node]["columns"]["booked_reserve"]
        assert column["description"] == described["booked_reserve"]
        assert node in json.loads((target / "catalog.json").read_bytes())[part]
