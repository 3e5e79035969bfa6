"""The same close on DuckDB, and on Spark with two executor processes. `make spark-test` runs it."""

import json

import duckdb
import pandas as pd
import pytest

from tarifa.example import init
from tarifa.publish.catalog import TABLES
from tests.harness import Close, in_process, quick_close, tarifa

pytestmark = pytest.mark.spark

# These Java processes end too soon to repay their optimising compiler or a parallel collector.
# The first flag would also shrink the room for compiled code, to less than Spark fills.
BRIEF_JAVA = "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=240m -XX:+UseSerialGC"
MOVEMENTS = """\
SYN0000001,2014-01-02,correction,,,,,40,
SYN0000002,2014-01-02,plan_change,,,,,,OV
"""


def with_a_ledger(company):
    assert in_process("init", company, "--policies", 20_000).returncode == 0
    ledger = company / "movements.csv"
    header, *rows = ledger.read_text().splitlines()
    ledger.write_text(
        f"{header},issue_age,plan\n" + "".join(f"{row},,\n" for row in rows) + MOVEMENTS
    )


def with_extracts(company):
    """Some endorsements are lost, so that the extracts must speak for themselves too."""
    init(company, policies=5000, exports=True, bare=True)
    for path in company.glob("endorsements/*.csv"):
        rows = path.read_text().splitlines(keepends=True)
        del rows[1::10]
        path.write_text("".join(rows))


@pytest.fixture(scope="module", params=[with_a_ledger, with_extracts])
def folder(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("spark") / "año d'or"
    request.param(folder / "company")
    events = tmp_path_factory.mktemp("events")
    with (folder / "company" / "company.toml").open("a", encoding="utf-8") as settings:
        settings.write(
            f"""
            [engine]
            spark_master = "local-cluster[2, 1, 1024]"
            [engine.spark_config]
            "spark.driver.extraJavaOptions" = "{BRIEF_JAVA}"
            "spark.executor.extraJavaOptions" = "{BRIEF_JAVA}"
            "spark.sql.shuffle.partitions" = "4"
            "spark.sql.adaptive.coalescePartitions.minPartitionSize" = "16k"
            "spark.eventLog.enabled" = "true"
            "spark.eventLog.compress" = "false"
            "spark.eventLog.dir" = "{events}"
            """
        )
    return folder, events


@pytest.fixture(scope="module")
def on_duckdb(folder):
    return quick_close(folder[0] / "company", folder[0] / "duckdb")


@pytest.fixture(scope="module")
def on_spark(folder):
    out = folder[0] / "spark"
    result = tarifa("run", folder[0] / "company", "--out", out, "--engine", "spark")
    assert (result.returncode, result.stderr) == (0, "")
    return Close(out, result.stdout)


def test_two_executor_processes_share_the_work(folder, on_spark):
    logs = folder[1].rglob("events_*")
    events = [json.loads(line) for path in logs for line in path.read_text().splitlines()]
    tasks = [event["Task Info"] for event in events if event["Event"] == "SparkListenerTaskEnd"]
    assert {task["Executor ID"] for task in tasks} == {"0", "1"}
    assert {task["Host"] for task in tasks} == {"127.0.0.1"}
    assert on_spark.value("select engine from audit.run") == "spark"


@pytest.mark.parametrize(
    "table",
    [t for t in TABLES if t.published and t.name not in ("run", "stages", "tables")],
    ids=str,
)
def test_every_published_figure_is_duckdbs(on_duckdb, on_spark, table):
    query = f"from {table}" if table.key else f"from {table} order by all"
    expected = on_duckdb.frame(query)
    if table.per_policy:
        file = on_spark.value(f"select parquet from audit.tables where table_name = '{table}'")
        order = ", ".join(table.key or ["all"])
        found = duckdb.execute(
            f"from read_parquet(?) order by {order}", [str(on_spark.out / "closes" / file)]
        ).df()
    else:
        found = on_spark.frame(query)
    # The engines' powers and roundings can differ in a number's last bits.
    pd.testing.assert_frame_equal(found, expected, rtol=1e-10, atol=1e-7)


def test_the_tables_compared_are_not_all_empty(on_duckdb):
    filled = set(on_duckdb.frame("from audit.tables where rows > 0").table_name)
    assert {"studies.mortality", "studies.lapse", "reserves.policies", "adequacy.policies"} < filled


def test_policies_stay_out_of_the_warehouse_and_sql_finds_them(on_duckdb, on_spark):
    query = "select count(*), round(sum(booked_reserve), 2) from reserves.policies"
    with pytest.raises(duckdb.CatalogException):
        on_spark.frame(query)
    answers = [tarifa("sql", query, "--out", result.out).stdout for result in (on_duckdb, on_spark)]
    assert answers[0] == answers[1] != ""
