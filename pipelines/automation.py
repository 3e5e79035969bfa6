"""The schedule and the sensors, which `tarifa ui` runs."""

import json
from contextlib import suppress
from datetime import date
from pathlib import Path
from time import time
from typing import Any

import dagster as dg

from tarifa.assets.close import MONTH, valuation_date
from tarifa.errors import DataError
from tarifa.load.readers.folder import fingerprint
from tarifa.publish.webhook import notify_failure
from tarifa.settings import Company, read_settings
from tarifa.warehouse.folder import BusyError, OutFolder

from .months import last_month_end, request

JOB = "close"
SCHEDULE = "month_end"
_RUNNING = dg.DefaultSensorStatus.RUNNING
_ABANDONED_AFTER = 60
"""Seconds. A run that has just started may not have taken the lock yet."""


def month_end(company: Company, prefix: str = "") -> dg.ScheduleDefinition:
    settings = company.schedule

    @dg.schedule(
        f"0 {settings.hour} {settings.day} * *",
        name=prefix + SCHEDULE,
        job_name=prefix + JOB,
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus["RUNNING" if settings.monthly else "STOPPED"],
        description="Closes the month that has just ended.",
    )
    def schedule(context: dg.ScheduleEvaluationContext) -> dg.RunRequest:
        return request(last_month_end(company, context.scheduled_execution_time))

    return schedule


def files_changed(
    folder: Path,
    out: OutFolder,
    company: Company,
    months: dg.PartitionsDefinition,
    prefix: str = "",
) -> dg.SensorDefinition:
    quiet = company.schedule.quiet_seconds

    @dg.sensor(
        name=f"{prefix}files_changed",
        job_name=prefix + JOB,
        minimum_interval_seconds=min(30, quiet),
        default_status=dg.DefaultSensorStatus[
            "RUNNING" if company.schedule.watch_files else "STOPPED"
        ],
        description="Reruns the open month once the company's files have changed and settled.",
    )
    def sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        files, now = fingerprint(folder), time()
        loaded = out.last_load.read_text() if out.last_load.exists() else ""
        first = {"seen": files, "since": now, "handled": loaded.partition(" ")[2] or files}
        state: dict[str, Any] = json.loads(context.cursor) if context.cursor else first
        if state["seen"] != files:
            state |= {"seen": files, "since": now}
        context.update_cursor(json.dumps(state))
        if state["handled"] == files:
            return dg.SkipReason("The files have not changed.")
        if now - state["since"] < quiet:
            return dg.SkipReason(f"The files changed in the last {quiet} seconds.")
        as_of = _open_month(folder, company, context.instance)
        if not months.has_partition_key(as_of.strftime(MONTH)):
            return dg.SkipReason(f"{as_of:{MONTH}} is not a partition yet. Reload the definitions.")
        context.update_cursor(json.dumps(state | {"handled": files}))
        if loaded == f"{as_of} {files}":
            return dg.SkipReason("A run has already read these files.")
        return request(as_of)

    return sensor


def _open_month(folder: Path, company: Company, instance: dg.DagsterInstance) -> date:
    """`as_of`, until the schedule has run. From then on, the last month that has ended."""
    # Broken settings should fail a run, where somebody will hear of it.
    with suppress(DataError):
        company, _ = read_settings(folder)
    scheduled = dg.RunsFilter(tags={"dagster/schedule_name": SCHEDULE})
    if company.schedule.monthly and instance.get_runs_count(scheduled):
        return max(company.as_of, last_month_end(company))
    return company.as_of


def failures(folder: Path, prefix: str = "") -> dg.SensorDefinition:
    @dg.run_failure_sensor(
        name=f"{prefix}failures",
        default_status=_RUNNING,
        minimum_interval_seconds=10,
        description="Sends each failed run to the webhook of company.toml, if it names one.",
    )
    def sensor(context: dg.RunFailureSensorContext) -> None:
        errors = [event.step_failure_data.error for event in context.get_step_failure_events()]
        causes = [(error.cause or error).message for error in errors if error]
        reason = causes[0] if causes else context.failure_event.message or ""
        as_of = valuation_date(context.dagster_run.tags)
        if undelivered := notify_failure(
            folder, as_of, reason.removeprefix("tarifa.errors.DataError: ")
        ):
            raise DataError(undelivered)

    return sensor


def abandoned_runs(folder: Path, out: OutFolder, prefix: str = "") -> dg.SensorDefinition:
    @dg.sensor(
        name=f"{prefix}abandoned_runs",
        default_status=_RUNNING,
        description="Marks a killed run as failed. Otherwise it would hold up the queue for ever.",
    )
    def sensor(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        instance, states = context.instance, dg.DagsterRunStatus
        going = dg.RunsFilter(statuses=[states.STARTING, states.STARTED, states.CANCELING])
        cutoff = time() - _ABANDONED_AFTER
        if not any(
            r.update_timestamp.timestamp() < cutoff for r in instance.get_run_records(going)
        ):
            return dg.SkipReason("No run has been going for long.")
        try:
            with out.locked(wait=0):
                records = instance.get_run_records(going)
        except BusyError:
            return dg.SkipReason("A close is running.")
        dead = [
            record.dagster_run for record in records if record.update_timestamp.timestamp() < cutoff
        ]
        for run in dead:
            instance.report_run_failed(run, reason := "Its process was killed.")
            # The sensor for failures sees only the runs that the UI launched.
            if not run.remote_job_origin:
                notify_failure(folder, valuation_date(run.tags), reason)
        return dg.SkipReason(f"Runs marked as failed: {len(dead)}.")

    return sensor
