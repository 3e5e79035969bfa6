"""Today's code on what each release stored. One file, so that one worker makes the close."""

import csv
import io
import shutil
from collections import Counter

import dagster as dg
import duckdb
import pytest

from tests.harness import in_process
from tests.pages import page
from tests.releases import interface
from tests.releases.comparison import breaks

pytestmark = pytest.mark.slow


def sql(out, query):
    result = in_process("sql", query, "--out", out, "--csv")
    assert result.returncode == 0, result.stderr
    return list(csv.reader(io.StringIO(result.stdout)))[1:]


def rows(out, query):
    with duckdb.connect(out / "warehouse.duckdb", read_only=True) as connection:
        return Counter(connection.execute(query).fetchall())


def columns_by_table(release):
    tables = {}
    for name in release.read("tables"):
        table, column = name.rsplit(".", 1)
        tables.setdefault(table, []).append(f'"{column}"')
    return {table: ", ".join(columns) for table, columns in tables.items()}


def test_sql_reads_the_old_folder(release, stored):
    dates = sql(stored.out, "select as_of from history.closes order by as_of")
    assert [day for (day,) in dates] == release.read("release")["closes"]


def test_quote_prices_on_the_old_close(release, stored):
    policy = ["DOT20", "--age", 40, "--sum", 500_000, "--worksheet", "--language", "en"]
    result = in_process("quote", release.company, *policy, "--out", stored.out)
    assert result.returncode == 0, result.stderr
    assert f"the close at {release.read('release')['closes'][-1]}" in result.stdout


def test_the_new_close_is_published_after_the_old_ones(release, upgrade):
    out, as_of = upgrade.close.out, upgrade.as_of.isoformat()
    assert sql(out, "select as_of from audit.run") == [[as_of]]
    dates = sql(out, "select as_of from history.closes order by as_of")
    assert [day for (day,) in dates] == [*release.read("release")["closes"], as_of]


def test_kept_closes_are_unchanged(release, stored, upgrade):
    for day in release.read("release")["closes"]:
        before, after = (
            {p.relative_to(kept): p.read_bytes() for p in kept.rglob("*") if p.is_file()}
            for kept in (stored.out / "closes" / day, upgrade.close.out / "closes" / day)
        )
        assert {"warehouse.duckdb", "report.html"} <= set(map(str, before))
        assert [path for path in before if before[path] != after.get(path)] == []


def test_every_table_of_the_kept_closes_is_readable(release, stored, upgrade):
    query = " union all ".join(
        f"select '{table}', count(*), sum(hash({columns}))::varchar from {table}"
        for table, columns in columns_by_table(release).items()
    )
    for day in release.read("release")["closes"]:
        expected = rows(stored.out / "closes" / day, query)
        assert sorted(sql(upgrade.close.out / "closes" / day, query)) == sorted(
            [table, str(count), digest or ""] for table, count, digest in expected
        )


def test_history_keeps_every_old_row(release, stored, upgrade):
    history = {t: c for t, c in columns_by_table(release).items() if t.startswith("history.")}
    assert "history.closes" in history
    for table, columns in history.items():
        query = f"select {columns} from {table} where as_of < '{upgrade.as_of}'"
        before = rows(stored.out, query)
        assert before, table
        assert rows(upgrade.close.out, query) == before, table


def test_the_new_close_opens_with_the_old_policies_and_reserves(stored, upgrade):
    """Unlike the figures that rest on estimates, these follow from the contracts alone."""
    figures = "policy_id, plan, sum_assured, reserve, booked_reserve"
    before = stored.frame(f"select {figures} from reserves.policies order by policy_id")
    after = upgrade.close.frame(
        f"""select {figures} from reserves.policy_movements
        where section = 'opening' order by policy_id"""
    )
    assert len(before) > 100
    assert list(after.policy_id) == list(before.policy_id)
    assert list(after.plan) == list(before.plan)
    for amount in ("sum_assured", "reserve", "booked_reserve"):
        assert list(after[amount]) == pytest.approx(list(before[amount]), abs=0.005), amount


def test_the_new_close_says_that_the_version_changed(release, upgrade):
    (message,) = upgrade.close.frame("from audit.warnings where message like '%upgrading%'").message
    version = release.read("release")["version"]
    assert version in message
    assert f"## From {version.rpartition('.')[0]}\n" in page("docs/upgrading.md")


def test_the_last_close_is_signed_as_it_stands(release, stored, tmp_path):
    out, day = shutil.copytree(stored.out, tmp_path / "out"), release.read("release")["closes"][-1]
    result = in_process("sign", release.company, "--by", "Actuarial", "--out", out)
    assert result.returncode == 0, result.stderr
    before, after = stored.out / "closes" / day, out / "closes" / day
    documents = [*before.rglob("*.html"), *before.rglob("*.xlsx")]
    assert len(documents) > 5
    for path in documents:
        assert (after / path.relative_to(before)).read_bytes() == path.read_bytes()
    assert rows(after, "from reserves.summary") == rows(before, "from reserves.summary")
    assert sql(out, f"select signed_by from history.closes where as_of = '{day}'") == [
        ["Actuarial"]
    ]
    checked = in_process("verify", "--out", out, "--language", "en")
    assert (checked.returncode, f"{after} is as it was signed" in checked.stdout) == (0, True)

    for signed in release.read("release").get("signed", ()):
        (out / "closes" / signed / "inputs" / "policies.csv").write_text("other")
        checked = in_process("verify", "--out", out, "--as-of", signed)
        assert (checked.returncode, "inputs/policies.csv" in checked.stdout) == (1, True)
        (out / "closes" / signed / "signature.json").unlink()
        refused = in_process("run", release.company, "--as-of", signed, "--out", out)
        assert (refused.returncode, "--reopen" in refused.stderr) == (1, True)


def dagster_runs(out):
    with dg.DagsterInstance.from_config(str(out / ".tarifa" / "dagster")) as instance:
        return {
            run.run_id: (run.is_success, run.tags, len(instance.all_logs(run.run_id)))
            for run in instance.get_runs()
        }


def test_dagster_lists_the_old_runs_with_their_events(release, stored, upgrade):
    before, after = dagster_runs(stored.out), dagster_runs(upgrade.close.out)
    months = sorted(tags["dagster/partition"] for _, tags, _ in before.values())
    assert months == [day[:7] for day in release.read("release")["closes"]]
    assert all(succeeded and events > 100 for succeeded, _, events in after.values())
    assert {run_id: after.get(run_id) for run_id in before} == before
    assert len(after) == len(before) + 1


def test_every_column_is_still_published(release, upgrade):
    today = interface.tables(upgrade.close.out / "warehouse.duckdb")
    assert breaks(release.read("tables"), today) == []


def test_the_webhook_still_has_every_field(release, upgrade):
    assert breaks(release.read("webhook"), interface.webhook_fields(upgrade.messages)) == []
