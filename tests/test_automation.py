"""The graph, the schedule, the sensors and the webhook, without running a close."""

import graphlib
import time
from datetime import date

import dagster as dg
import pytest
from filelock import FileLock

from tarifa.assets.close import OUT_TAG, valuation_date
from tarifa.errors import DataError
from tarifa.load.readers.folder import fingerprint
from tarifa.pipelines import automation
from tarifa.pipelines.cli import main
from tarifa.pipelines.definitions import definitions
from tarifa.pipelines.event_log import run_instance
from tarifa.pipelines.instance import dagster_home
from tarifa.publish.webhook import notify_failure
from tarifa.warehouse.declarations import STAGES
from tarifa.warehouse.folder import OutFolder
from tests.harness import HEAD, write_company
from tests.webhook import webhook


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_company(tmp_path_factory.mktemp("company"))


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = OutFolder(tmp_path_factory.mktemp("out"))
    out.work.mkdir()
    return out


@pytest.fixture(scope="module")
def repository(folder, out):
    return definitions(folder, out).get_repository_def()


@pytest.fixture
def instance():
    with dg.DagsterInstance.ephemeral() as instance:
        yield instance


def test_the_graph_reads_one_way_from_the_files_to_the_documents(repository):
    graph = repository.asset_graph
    nodes, groups = list(graph.asset_nodes), {}
    for node in nodes:
        parents = {graph.get(parent).group_name for parent in node.parent_keys}
        groups.setdefault(node.group_name, set()).update(parents - {node.group_name})
    assert set(graphlib.TopologicalSorter(groups).static_order()) == {
        *STAGES,
        "policies",
        "factors",
    }
    assert {node.group_name for node in nodes if not node.parent_keys} == {"load"}
    ends = {node.key.to_user_string() for node in nodes if not node.child_keys}
    assert ends == {"report", "rate_book", "reserves_book", "technical_notes"}
    assert all(node.description and node.is_materializable for node in nodes)
    (months,) = {node.partitions_def for node in nodes}
    assert months.get_partition_keys()[:2] == ["2019-01", "2019-02"]
    assert not any(node.backfill_policy for node in nodes)  # so each month has its own run

    checks = [graph.get_check_spec(check) for check in graph.asset_check_keys]
    gates = [spec for spec in checks if spec.asset_key.path[0] == "raw"]
    assert len({spec.asset_key for spec in gates}) == 15
    assert all(spec.blocking for spec in gates)
    assert all(len(spec.description) > 30 for spec in checks)
    assert {"deaths_reconcile", "mortality_grain", "fackler_recursion"} <= {c.name for c in checks}


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"dagster/partition": "2024-02"}, date(2024, 2, 29)),
        ({"dagster/partition": "2024-02", "tarifa/as_of": "2024-02-15"}, date(2024, 2, 15)),
        ({"dagster/partition": "2024-03", "tarifa/as_of": "2024-02-15"}, date(2024, 3, 31)),
        ({}, None),
    ],
)
def test_a_run_is_valued_at_its_months_end_unless_tagged(tags, expected):
    assert valuation_date(tags) == expected


def test_a_run_cannot_span_months():
    span = {
        f"dagster/asset_partition_range_{end}": month
        for end, month in [("start", "2024-01"), ("end", "2024-02")]
    }
    with pytest.raises(DataError, match="one month"):
        valuation_date(span)


def test_the_schedule_runs_on_the_first_of_the_month(repository):
    schedule = repository.get_schedule_def(automation.SCHEDULE)
    assert (schedule.cron_schedule, schedule.default_status.name) == ("0 6 1 * *", "RUNNING")


@pytest.fixture
def tick(repository, instance, monkeypatch):
    """Moves the clock on, and returns the months that the file sensor then asks for."""
    sensor, state = repository.get_sensor_def("files_changed"), {"cursor": None, "now": time.time()}
    monkeypatch.setattr(automation, "time", lambda: state["now"])

    def after(seconds):
        state["now"] += seconds
        context = dg.build_sensor_context(instance, state["cursor"], repository_def=repository)
        result = sensor.evaluate_tick(context)
        state["cursor"] = result.cursor
        return [request.partition_key for request in result.run_requests]

    return after


def test_files_are_closed_once_when_they_have_changed_and_settled(tick, folder):
    assert tick(0) == tick(600) == []
    for rows in range(3):  # an export that is still being written
        write_company(folder, policies="policy_id,issue_date\n" + "A,2020-01-01\n" * rows)
        assert tick(100) == []
    assert [tick(100), tick(30), tick(600)] == [[], ["2024-12"], []]
    (folder / "notes.docx").touch()
    assert tick(0) == tick(600) == []


def test_the_sensor_knows_what_the_last_run_read(tick, folder, out):
    out.last_load.write_text("2024-12-31 while-the-ui-was-stopped")
    assert [tick(0), tick(200)] == [[], ["2024-12"]]
    write_company(folder, claims="changed")
    out.last_load.write_text(f"2024-12-31 {fingerprint(folder)}")
    assert tick(0) == tick(200) == []
    out.last_load.unlink()


def started(instance, job=automation.JOB, **tags):
    run = dg.DagsterRun(job, status=dg.DagsterRunStatus.STARTED, tags=tags)
    return instance.add_run(run).run_id


def test_a_killed_run_is_failed_and_a_live_one_is_not(tmp_path, instance, monkeypatch):
    with webhook() as (address, received):
        folder = write_company(tmp_path, HEAD + f'notify.webhook = "{address}"')
        out = OutFolder(tmp_path / "out")
        own = {"dagster/partition": "2024-06", OUT_TAG: str(out.root.resolve())}
        run = started(instance, **own)
        others = [
            started(instance, "nightly_sales"),
            started(instance, "__ASSET_JOB", **own),
            started(instance, **own | {OUT_TAG: str(tmp_path / "another")}),
            started(instance),
        ]
        sensor = automation.abandoned_runs(folder, out)

        def status():
            sensor.evaluate_tick(dg.build_sensor_context(instance))
            return instance.get_run_by_id(run).status.name

        assert status() == "STARTED"
        monkeypatch.setattr(automation, "time", lambda: time.time() + 120)
        out.work.mkdir(parents=True)
        with FileLock(out.work / "run.lock"):
            assert status() == "STARTED"
        assert status() == "FAILURE"
        assert {instance.get_run_by_id(other).status.name for other in others} == {"STARTED"}
    assert [(message["event"], message["as_of"]) for message in received] == [
        ("failure", "2024-06-30")
    ]


def test_an_untagged_run_in_the_output_folders_own_history_is_failed(tmp_path, monkeypatch):
    out = OutFolder(tmp_path / "out")
    monkeypatch.setattr(automation, "time", lambda: time.time() + 120)
    with run_instance(dagster_home(out)) as instance:
        runs = [started(instance, job) for job in (automation.JOB, "__ASSET_JOB", "theirs")]
        sensor = automation.abandoned_runs(write_company(tmp_path), out)
        sensor.evaluate_tick(dg.build_sensor_context(instance))
        found = [instance.get_run_by_id(run).status.name for run in runs]
    assert found == ["FAILURE", "FAILURE", "STARTED"]


def test_a_users_dagster_yaml_is_kept_and_used(tmp_path):
    out = OutFolder(tmp_path / "out")
    settings = dagster_home(out) / "dagster.yaml"
    assert "telemetry:\n  enabled: false" in settings.read_text()
    own = settings.read_text() + f"storage:\n  sqlite:\n    base_dir: {tmp_path / 'theirs'}\n"
    settings.write_text(own)
    with run_instance(dagster_home(out)) as instance:
        started(instance)
    assert settings.read_text() == own
    assert list((tmp_path / "theirs").rglob("runs.db"))


def test_broken_settings_are_sent_to_the_webhook(tmp_path):
    with webhook() as (address, received):
        settings = (
            HEAD.replace("Test", "<!channel>") + f'notify.webhook = "{address}"\nstudy.yeers = 1'
        )
        assert (
            main(["run", str(write_company(tmp_path, settings)), "--out", str(tmp_path / "out")])
            == 1
        )
    (message,) = received
    assert message["text"].startswith("&lt;!channel&gt; Life at 2024-12-31: The close failed.")
    assert "did you mean 'years'" in message["error"]


@pytest.mark.parametrize("status", [302, 500])
def test_a_message_that_was_not_taken_is_reported(tmp_path, status):
    with webhook(status) as (address, _):
        fault = notify_failure(
            write_company(tmp_path, HEAD + f'notify.webhook = "{address}"'), None, "x"
        )
    assert str(status) in fault
    assert "secret-token" not in fault


def test_only_the_chosen_events_are_sent(tmp_path):
    with webhook() as (address, received):
        write_company(tmp_path, HEAD + f'notify = {{ webhook = "{address}", events = "breach" }}')
        assert (notify_failure(tmp_path, None, "x"), received) == (None, [])
