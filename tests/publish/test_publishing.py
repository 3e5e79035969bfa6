"""A triangle alone, closed again and again in one output folder."""

import shutil
from pathlib import Path

import dagster as dg
import duckdb
import pytest

from tarifa.errors import DataError
from tarifa.pipelines.definitions import JOB, definitions
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, Close, close, in_process, quick_close, tarifa, write_company
from tests.pages import Page

pytestmark = pytest.mark.slow

TRIANGLE = "origin,1,2,3\n2022,100,150,180\n2023,200,300,\n2024,{},,\n"
IBNR = "select ibnr from reserves.ibnr_totals"


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    return close(
        write_company(folder / "company", triangles__a=TRIANGLE.format(100)), folder / "out"
    )


@pytest.fixture
def out(first, tmp_path):
    return shutil.copytree(first.out, tmp_path / "out")


def test_a_triangle_alone_gives_ibnr(first):
    assert first.value(IBNR) == pytest.approx(60 + 80)
    assert set(first.skipped()) == {"studies", "assumptions", "pricing"}
    assert first.value("select total_reserve from history.closes") == pytest.approx(140)
    report = Page(first.out / "closes" / "2024-12-31" / "report.html")
    assert "Pricing: skipped, because company.toml has no plans." in report.text
    assert "Unit costs: not shown, because there are no expenses." in report.text


def test_an_open_reader_keeps_its_close_and_blocks_nothing(out, tmp_path):
    settings = HEAD.replace("2024", "2025").replace("Test", "New") + 'former_names = "Test Life"'
    company = write_company(tmp_path / "company", settings, triangles__a=TRIANGLE.format(200))
    with duckdb.connect(out / "warehouse.duckdb") as reader:
        later = close(company, out, command=tarifa)
        assert reader.execute(IBNR).fetchone()[0] == pytest.approx(140)
    assert later.frame("from history.closes").ibnr.tolist() == pytest.approx([140, 220])
    assert "not the valuation date" in later.stdout


def test_an_earlier_date_is_kept_without_replacing_the_latest(first, out):
    result = close(first.out.parent / "company", out, "--as-of", "2023-12-31")
    for table in ("audit.run", "reserves.ibnr"):
        assert result.frame(f"from {table}").equals(first.frame(f"from {table}"))
    for table in ("history.closes", "history.ibnr"):
        assert result.frame(f"from {table}").ibnr.tolist() == pytest.approx([100, 140])
    assert Close(out / "closes" / "2023-12-31", "").value(IBNR) == pytest.approx(100)
    assert "keeps a later close" in result.stdout

    company = first.out.parent / "company"
    with pytest.raises(DataError, match="last loaded are those of 2023-12-31"):
        materialize(company, out, "reserves/ibnr")
    (report := out / "closes" / "2024-12-31" / "report.html").unlink()
    assert materialize(company, out, "report").success
    assert Page(report).row("IBNR") == ["140"]


def test_a_failed_gate_stops_everything_and_shows_the_rows(out, tmp_path):
    before = (out / "warehouse.duckdb").read_bytes()
    policies = "policy_id,issue_date,status\nA,2020-02-30,active\nB,2020-01-01,death\n"
    company = write_company(tmp_path / "company", policies=policies)
    result = in_process("run", company, "--out", out)
    assert result.returncode == 1
    shown = [line.split()[:4] for line in result.stderr.splitlines() if "policies.csv" in line]
    assert shown == [
        ["policies.csv", "2", "issue_date", "2020-02-30"],
        ["policies.csv", "3", "status", "death"],
    ]
    assert "Traceback" not in result.stderr
    assert "studies" not in result.stdout
    assert (out / "warehouse.duckdb").read_bytes() == before
    with pytest.raises(DataError, match=r"quality\.gates"):
        materialize(company, out, "reserves/factors")


def test_a_policy_that_cannot_be_valued_stops_the_close(out, tmp_path):
    before = (out / "warehouse.duckdb").read_bytes()
    company = write_company(
        tmp_path / "company",
        HEAD + 'plans.OV = { kind = "whole_life", table = "EM_82_89", interest = 0.05 }',
        policies="policy_id,issue_date,plan,issue_age,sum_assured\n"
        "A,2020-01-01,OV,30,1000\nB,2020-01-01,OV,80,1000\n",
    )
    result = in_process("run", company, "--out", out)
    assert result.returncode == 1
    (row,) = [line for line in result.stderr.splitlines() if "policies.csv" in line]
    assert row.split()[:3] == ["policies.csv", "3", "B"]
    assert "outside the plan's ages" in row
    assert (out / "warehouse.duckdb").read_bytes() == before


def materialize(company, out, *keys):
    job = definitions(company, OutFolder(out)).resolve_job_def(JOB)
    return job.execute_in_process(
        partition_key="2024-12", asset_selection=[dg.AssetKey(key.split("/")) for key in keys]
    )


def downstream(key, company, out):
    graph = definitions(company, OutFolder(out)).resolve_asset_graph()
    return [
        key.to_user_string() for key in dg.AssetSelection.assets(key).downstream().resolve(graph)
    ]


def test_a_stale_table_is_never_published(first, out):
    company = first.out.parent / "company"
    assert materialize(company, out, "assumptions/basis").success
    with pytest.raises(DataError, match=r"is older than assumptions\.basis"):
        materialize(company, out, "warehouse")
    assert materialize(company, out, *downstream("assumptions/basis", company, out)).success


def test_one_dbt_model_can_be_rerun_alone(first, out):
    result = materialize(first.out.parent / "company", out, "studies/lapse")
    assert [event.asset_key.path for event in result.get_asset_materialization_events()] == [
        ["studies", "lapse"]
    ]
    assert not result.get_asset_check_evaluations()  # with no policies, they have nothing to test
    with connect(OutFolder(out).build) as build:
        idle = "select name from audit.checks where table_name = 'studies.lapse' and passed is null"
        assert set(build.execute(idle).df().name) == {"lapse_grain", "lapses_reconcile"}


def test_one_table_of_a_step_can_be_rerun_alone(first, out):
    result = materialize(first.out.parent / "company", out, "reserves/ibnr_totals")
    assert len(result.get_asset_materialization_events()) == 1


def test_a_second_run_is_refused_while_one_is_going(first, out):
    with OutFolder(out).locked():
        result = tarifa("run", first.out.parent / "company", "--out", out)
    assert (result.returncode, "Another close is running" in result.stderr) == (1, True)


def test_the_example_never_overwrites_a_real_company(out):
    result = tarifa("run", "--out", out)
    assert (result.returncode, "holds the closes of 'Test Life'" in result.stderr) == (1, True)


def test_a_newer_format_is_refused(out):
    with duckdb.connect(out / "warehouse.duckdb") as connection:
        connection.execute("update audit.run set format_version = format_version + 1")
    result = tarifa("sql", "select 1", "--out", out)
    assert (result.returncode, "Upgrade tarifa" in result.stderr) == (1, True)


def test_tolerated_rows_are_left_out_and_counted(out, tmp_path):
    settings = HEAD.replace("2024", "2025") + "inputs.max_rejected_rows = 5"
    company = write_company(
        tmp_path / "company",
        settings,
        policies="policy_id,issue_date,sum_assured,currency\nA,2020-01-01,100,\n"
        'B,2020-02-30,"$2,000",\nC,2020-01-01,1,000,\nD,2020-01-01,5,USD\nD,2021-01-01,5,USD\n',
        movements="policy_id,date,movement\nA,2021-01-01,lapse\nB,2021-01-01,lapse\n",
        indices__usd="date,value\n2025-12-31,20\n",
    )
    result = quick_close(company, out)
    assert "5 rejected rows, with 2,200 MXN of sum assured" in result.stdout
    rejected = result.frame("select file, line from audit.rejected_rows").to_numpy().tolist()
    assert rejected == [["movements.csv", 3], *(["policies.csv", line] for line in (3, 4, 5, 6))]
    counts = result.frame(
        "select rows, rows_loaded, rows_rejected from audit.inputs where kind = 'policies'"
    )
    assert counts.iloc[0].tolist() == [5, 1, 4]
    assert result.frame("from studies.policy_history").policy_id.tolist() == ["A"]
    assert (out / "rejected_rows.csv").exists()


def test_a_file_that_cannot_be_replaced_keeps_the_close(first, out, monkeypatch):
    """As on Windows, while a SQL client has the warehouse open."""
    replace = Path.replace

    def refuse_the_latest(source, target):
        if target == out / "warehouse.duckdb":
            raise PermissionError
        return replace(source, target)

    shutil.rmtree(out / "closes")
    monkeypatch.setattr(Path, "replace", refuse_the_latest)
    with pytest.raises(DataError, match=r"a program has it open\. The close is kept in"):
        materialize(first.out.parent / "company", out, "warehouse")
    assert Close(out / "closes" / "2024-12-31", "").value(IBNR) == pytest.approx(140)
