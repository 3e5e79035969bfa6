"""Write company folders, and run the real `tarifa` command on them."""

import io
import json
import os
import shutil
import subprocess
import sysconfig
import tempfile
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent
from unittest.mock import patch

import duckdb
import pandas as pd

from tarifa.assumptions.adoption import write_basis
from tarifa.engines.dbt_results import record_dbt_results
from tarifa.load.step import load
from tarifa.pipelines.cli import main
from tarifa.pricing.rates import write_rates
from tarifa.pricing.repricing import write_repricing
from tarifa.pricing.sales import write_sales
from tarifa.publish.catalog import TABLES
from tarifa.publish.documents import _WRITERS
from tarifa.reserves.factors import write_factors
from tarifa.reserves.funds import write_funds
from tarifa.studies.own_tables import write_own_tables
from tarifa.studies.unreported_deaths import write_completion
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect
from tests.bundled_files import reading_bundled_files_once
from tests.dbt_parsing import remember_dbts_parsing

TARIFA = Path(sysconfig.get_path("scripts")) / "tarifa"
CASES = Path(__file__).parent / "cases"
HEAD = 'name = "Test Life"\nas_of = 2024-12-31\n'
EARLIER = "2023-12-31"
FLAT = "age,qx\n" + "".join(f"{age},0.01\n" for age in range(20, 60))


def write_company(folder, settings=HEAD, **files):
    """Files are text or frames. `tables__OWN` is written to tables/OWN.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "company.toml").write_text(dedent(settings), encoding="utf-8")
    for name, content in files.items():
        path = folder / f"{name.replace('__', '/')}.csv"
        path.parent.mkdir(exist_ok=True)
        if isinstance(content, pd.DataFrame):
            content.to_csv(path, index=False)
        else:
            path.write_text(dedent(content).lstrip("\n"), encoding="utf-8")
    return folder


@contextmanager
def offline():
    """The environment for a command, which fails the test if any process tries the network."""
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch) / "network.log"
        guard = Path(__file__).parent / "offline"
        yield os.environ | {"PYTHONPATH": str(guard), "TARIFA_TEST_NETWORK_LOG": str(log)}
        assert not log.exists(), log.read_text()


def tarifa(*arguments, cwd=None):
    with offline() as env:
        command = [TARIFA, *map(str, arguments)]
        return subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8")


@dataclass
class Close:
    out: Path
    stdout: str

    def frame(self, query):
        with duckdb.connect(self.out / "warehouse.duckdb", read_only=True) as connection:
            return connection.execute(query).df()

    def frames(self, queries):
        """By query. Opening the warehouse takes longer than most queries do."""
        with duckdb.connect(self.out / "warehouse.duckdb", read_only=True) as connection:
            return {query: connection.execute(query).df() for query in queries}

    def value(self, query):
        return self.frame(query).iloc[0, 0]

    def skipped(self):
        rows = self.frame("from audit.stages where status = 'skipped'")
        return dict(zip(rows.stage, rows.skip_reason, strict=True))


def assert_same_results(found, expected, *others):
    """Of two closes, to the last bit: each table that is worked out, and any `others`."""
    names = [t for t in TABLES if t.published and t.schema not in ("raw", "audit")]
    queries = [f"from {name}" for name in (*names, *others)]
    ours, theirs = found.frames(queries), expected.frames(queries)
    assert len(theirs["from reserves.policies"]) > 0
    for query in queries:
        pd.testing.assert_frame_equal(ours[query], theirs[query], check_exact=True, obj=query)


def in_process(*arguments):
    """The same command, without the seconds that a new process spends on imports."""
    if arguments[:1] == ("run",):
        remember_dbts_parsing()
    with redirect_stdout(io.StringIO()) as stdout, redirect_stderr(io.StringIO()) as stderr:
        status = main(list(map(str, arguments)))
    return subprocess.CompletedProcess(arguments, status, stdout.getvalue(), stderr.getvalue())


def close(company, out, *options, command=in_process):
    result = command("run", company, "--out", out, *options)
    assert result.returncode == 0, result.stderr
    return Close(out, result.stdout)


@contextmanager
def quickly(*, documents=False):
    """Closes in this process keep no events in Dagster's history, and only documents if asked."""
    with ExitStack() as stack:
        for method in ("store_event", "store_event_batch"):
            name = f"tarifa.pipelines.event_log.KeptOpenEventLog.{method}"
            stack.enter_context(patch(name, lambda *_: None))
        if not documents:
            nothing = {name: [] for name in _WRITERS}
            stack.enter_context(patch("tarifa.publish.step.write_documents", lambda *_: nothing))
        yield


def quick_close(company, out, *options, documents=False):
    """Every step and check of a close, for a test that reads its tables or what it printed."""
    with quickly(documents=documents):
        return close(company, out, *options)


@contextmanager
def reopened(result, folder, old="", new=""):
    """A copy of a finished close's build, with a setting changed, to run a stage on again."""
    with connect(shutil.copy(result.out / ".tarifa" / "build.duckdb", folder)) as connection:
        edit = "update raw.settings set company_toml = replace(company_toml, ?, ?)"
        connection.execute(edit, [old, new])
        yield Build(connection)


def loaded(folder, settings=HEAD, **files):
    """A build in memory with the inputs loaded, for testing one stage without a whole close."""
    build = Build.empty(connect(), TABLES)
    build.connection.execute("set threads = 1")  # a second only slows queries of so few rows
    with reading_bundled_files_once():
        load(build, write_company(folder, settings, **files))
    return build


def modelled(build, folder, *selectors):
    """A copy of the build on disk, where dbt has built and tested these models."""
    out = OutFolder(Path(tempfile.mkdtemp(dir=folder)))
    out.work.mkdir()
    own = build.scalar("select current_database()")
    build.connection.execute(
        f"attach '{out.build}' as copied; copy from database {own} to copied; detach copied"
    )
    copy = Build(connect(out.build))
    run_models(copy, *selectors)
    return copy


def run_models(build, *selectors):
    """On a build that `modelled` has put on disk. Returns the tests' results."""
    from tarifa.assets.dbt_setup import parsed_project, run_dbt  # seconds to import

    remember_dbts_parsing()
    path = build.scalar("select path from duckdb_databases() where database_name = 'build'")
    out = OutFolder(Path(path).parents[1])
    results = run_dbt(out, "duckdb", [{"fqn": [selector]} for selector in selectors])
    assert [result["message"] for result in some(results) if result["status"] == "error"] == []
    manifest = json.loads((parsed_project(out) / "manifest.json").read_bytes())
    return record_dbt_results(build, manifest["nodes"], results)[1]


def valued(folder, settings=HEAD, **files):
    """The inputs, taken through the studies and the reserves. `failed` has dbt's failed tests."""
    build = modelled(loaded(folder, settings, **files), folder, "tag:before_python")
    for write in (write_factors, write_funds, write_completion):
        write(build)
    others = [f"tag:{when}_python,resource_type:model" for when in ("before", "after")]
    tests = run_models(build, "fqn:*", "--exclude", *others, "test_type:unit")
    build.failed = {test.name: test for test in some(tests) if test.failing_rows}
    return build


def priced(folder, plans, studies=(), **files):
    """The same, taken through assumptions and pricing. `studies` are pairs of table and rows."""
    build = loaded(folder, HEAD + dedent(plans), **files)
    for table, rows in studies:
        build.append(table, rows)
    for write in (
        write_own_tables,
        write_basis,
        write_factors,
        write_funds,
        write_rates,
        write_repricing,
        write_sales,
    ):
        write(build)
    return build


def lives(deaths, exposure, **more):
    """A row of `staging.exposure_cells`, past the select period unless told otherwise."""
    cell = {"period": "study", "covers_death": True, "issue_age": 30, "policy_year": 8}
    counts = dict.fromkeys(["deaths", "completed_deaths", "completed_squared"], deaths)
    return cell | counts | {"mortality_exposure": exposure} | more


def lapsing(net_lapses, exposure, **more):
    cell = {"period": "study", "policy_year": 1, "complete_year": True, "owes_premium": True}
    return (
        cell | {"lapses": net_lapses, "net_lapses": net_lapses, "lapse_exposure": exposure} | more
    )


def some(found):
    """As a list that is not empty, for a loop that would otherwise pass by never running."""
    found = list(found)
    assert found, "there is nothing to test"
    return found


def warnings(build):
    return "\n".join(build.frame("from audit.warnings").message)
