"""Which month the service closes unasked, and when."""

import os
import shutil
from datetime import UTC, date, datetime
from types import SimpleNamespace

import dagster as dg
import pytest

from tarifa.assets.close import SCHEDULED_TAG
from tarifa.errors import DataError
from tarifa.pipelines import automation, months, schedule
from tarifa.pipelines.arrivals import awaited_files
from tarifa.settings import read_settings
from tarifa.warehouse.folder import SIGNATURE, OutFolder
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, close, write_company
from tests.pages import Page
from tests.quality.test_reach import claims, days
from tests.webhook import webhook

YEAR_END, JANUARY, FEBRUARY = date(2024, 12, 31), date(2025, 1, 31), date(2025, 2, 28)


def keep(out, as_of, company="Test Life", synthetic=False):
    """As much of a close as the service reads. Its claims are due again in two weeks."""
    out.close(as_of).parent.mkdir(parents=True)
    with connect(out.close(as_of)) as connection:
        connection.execute(
            f"""create schema audit; create table audit.run as select date '{as_of}' as as_of,
                '{company}' as company, {synthetic} as synthetic, 1 as format_version;
            create table audit.reach as
                select 'claims.csv' as file, date '{as_of}' + 14 as current_until"""
        )


@pytest.fixture
def service(tmp_path, monkeypatch):
    """The schedule and sensors on 1 March 2025, with no history of runs."""
    folder, out = tmp_path / "company", OutFolder(tmp_path / "out")
    clock, cursors = SimpleNamespace(now=datetime(2025, 3, 1, 12, tzinfo=UTC).timestamp()), {}

    def ended(company, now=None):
        return months.last_month_end(company, now or datetime.fromtimestamp(clock.now, UTC))

    for module in (automation, schedule):
        monkeypatch.setattr(module, "time", lambda: clock.now)
        monkeypatch.setattr(module, "last_month_end", ended)

    def write(name, text="", days_ago=0):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
        os.utime(folder / name, (clock.now - 86400 * days_ago,) * 2)

    def tick(name, seconds=200):
        clock.now += seconds
        company = read_settings(folder)[0]
        if name == "month_end":
            context = dg.build_schedule_context(None, datetime.fromtimestamp(clock.now, UTC))
            result = schedule.month_end(folder, out, company)(context)
        else:
            more = [months.months(company, out)] * (name == "files_changed")
            context = dg.build_sensor_context(cursor=cursors.get(name))
            sensor = getattr(automation, name)(folder, out, company, *more)
            result = sensor(context) if more else sensor()
            cursors[name] = context.cursor
        is_run = isinstance(result, dg.RunRequest)
        assert not is_run or (SCHEDULED_TAG in result.tags) == (name != "files_changed")
        return result.partition_key if is_run else result.skip_message

    def edited():
        tick("files_changed")
        write("claims.csv", "edited")
        tick("files_changed")
        return tick("files_changed")

    write("company.toml", HEAD, days_ago=60)
    return SimpleNamespace(folder=folder, out=out, write=write, tick=tick, edited=edited)


@pytest.mark.parametrize(
    ("settings", "kept", "expected"),
    [
        ("", [YEAR_END, JANUARY, FEBRUARY], "2025-02"),
        ("", [YEAR_END], "A later month has ended"),
        ("schedule.monthly = false", [YEAR_END, JANUARY], "2025-01"),
        ("", [], "2024-12"),
    ],
)
def test_an_edit_after_a_restore_does_not_rerun_the_year_end(service, settings, kept, expected):
    service.write("company.toml", HEAD + settings)
    for as_of in kept:
        keep(service.out, as_of)
    assert service.edited().startswith(expected)


def test_the_examples_closes_are_not_the_companys(service):
    keep(service.out, FEBRUARY, "Example", synthetic=True)
    assert service.edited() == "2024-12"


def test_a_backup_older_than_the_latest_warehouse_does_not_reopen_its_month(service):
    service.write("company.toml", HEAD + "schedule.monthly = false")
    for as_of in (YEAR_END, JANUARY):
        keep(service.out, as_of)
    shutil.move(service.out.close(JANUARY), service.out.warehouse)
    assert service.edited() == "2025-01"


def test_neither_sensor_nor_schedule_reruns_a_signed_close(service):
    keep(service.out, FEBRUARY)
    service.out.close(FEBRUARY).with_name(SIGNATURE).write_text("{}")
    assert "is signed" in service.edited()
    assert "a close at 2025-02-28 already" in service.tick("month_end")


def test_the_schedule_closes_at_once_on_files_that_are_there(service):
    service.write("claims.csv", days_ago=0.5)
    assert service.tick("month_end") == "2025-02"
    assert "has been started" in service.tick("late_files")


def test_the_schedule_waits_says_once_that_files_are_late_and_closes_on_them(service):
    keep(service.out, JANUARY)
    with webhook() as (address, received):
        service.write("company.toml", HEAD + f'notify.webhook = "{address}"')
        for name in ("policies.csv", "claims.csv"):
            service.write(name, days_ago=28)
        assert service.tick("month_end") == "Waiting for the files of 2025-02: claims, policies."
        service.write("policies.csv")
        assert service.tick("late_files", 86400) == "Waiting for the files of 2025-02: claims."
        assert not received
        with pytest.raises(DataError, match="are late: claims"):
            service.tick("late_files", 4 * 86400)
        assert service.tick("late_files", 86400).startswith("Waiting")
    assert [message["as_of"] for message in received] == ["2025-02-28"]
    assert "The schedule will close" in service.edited()
    assert "still changing" in service.tick("late_files")
    assert service.tick("late_files") == "2025-02"
    assert "has been started" in service.tick("late_files")
    keep(service.out, FEBRUARY)
    service.tick("late_files")
    assert "not waiting" in service.tick("late_files")


def test_an_extract_goes_by_the_date_in_its_name(service):
    service.write("company.toml", HEAD + 'files.extracts.path = "VIGOR_*.txt"')
    service.write("VIGOR_202501.txt")
    company = read_settings(service.folder)[0]
    assert awaited_files(service.folder, service.out, company, FEBRUARY) == ["extracts"]
    service.write("VIGOR_202502.txt", days_ago=3)
    assert awaited_files(service.folder, service.out, company, FEBRUARY) == []


@pytest.mark.slow
def test_a_close_on_old_files_says_so_everywhere(tmp_path):
    with webhook() as (address, received):
        settings = HEAD + f'reports.language = "en"\nnotify.webhook = "{address}"'
        company = write_company(tmp_path / "company", settings, claims=claims(days()))
        result = close(company, tmp_path / "out", "--as-of", "2026-11-30")
    (verdict,) = result.frame("from audit.verdicts where test = 'data'").itertuples()
    assert not verdict.passed
    assert "claims.csv (2024-12-31)" in verdict.text
    assert "OUT OF DATE" in result.stdout
    assert [breach["test"] for message in received for breach in message["breaches"]] == ["data"]
    report = Page(result.out / "closes" / "2026-11-30" / "report.html")
    assert "claims.csv (2024-12-31)" in report.text
    assert str(result.value("select reaches::date::varchar from audit.reach")) == "2024-12-31"
    with dg.DagsterInstance.from_config(str(result.out / ".tarifa" / "dagster")) as instance:
        key = dg.AssetCheckKey(dg.AssetKey("warehouse"), "data_verdict")
        assert not instance.get_latest_asset_check_evaluation_record(key).evaluation.passed
