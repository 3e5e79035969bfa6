"""The schedule and the sensors, which `tarifa ui` runs."""

import json
from datetime import date
from pathlib import Path
from time import time
from typing import Any

import dagster as dg

from tarifa.assets.close import COMPANY_TAG, MONTH, OUT_TAG, valuation_date
from tarifa.errors import DataError
from tarifa.load.readers.folder import fingerprint
from tarifa.messages import tr
from tarifa.messages.folders import speaking_for
from tarifa.publish.webhook import notify_failure
from tarifa.settings import Company
from tarifa.warehouse.folder import BusyError, OutFolder
from tarifa.warehouse.signatures import is_date_signed

from .instance import home_of
from .months import JOB, current_settings, last_closed, last_month_end, request
from .schedule import SCHEDULE, Wait, late_files, month_end

__all__ = [
    "JOB",
    "SCHEDULE",
    "abandoned_runs",
    "failures",
    "files_changed",
    "late_files",
    "month_end",
]

_ASSET_JOB = "__ASSET_JOB"
"""Dagster's name for the job of a run that is launched from the graph of assets."""
_RUNNING = dg.DefaultSensorStatus.RUNNING
_ABANDONED_AFTER = 60
"""Seconds. A run that has just started may not have taken the lock yet."""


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
    @speaking_for(folder)
    def sensor(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        files, now = fingerprint(folder), time()
        loaded = out.last_load.read_text() if out.last_load.exists() else ""
        first = {"seen": files, "since": now, "handled": loaded.partition(" ")[2] or files}
        state: dict[str, Any] = json.loads(context.cursor) if context.cursor else first
        if state["seen"] != files:
            state |= {"seen": files, "since": now}
        context.update_cursor(json.dumps(state))
        if state["handled"] == files:
            return dg.SkipReason(tr("The files have not changed."))
        if now - state["since"] < quiet:
            return dg.SkipReason(
                tr("The files changed in the last {seconds} seconds.", seconds=quiet)
            )
        as_of = _open_month(out, current_settings(folder, company))
        if isinstance(as_of, dg.SkipReason):
            return as_of
        if not months.has_partition_key(as_of.strftime(MONTH)):
            return dg.SkipReason(
                tr(
                    "{month} is not a partition yet. Reload the definitions.",
                    month=as_of.strftime(MONTH),
                )
            )
        context.update_cursor(json.dumps(state | {"handled": files}))
        if loaded == f"{as_of} {files}":
            return dg.SkipReason(tr("A run has already read these files."))
        return request(as_of)

    return sensor


def _open_month(out: OutFolder, company: Company) -> date | dg.SkipReason:
    """The date that changed files may close, or why there is none."""
    closed, wait = last_closed(out, company), Wait.read(out)
    as_of = max(closed or company.as_of, company.as_of)
    if wait and wait.as_of >= str(as_of) and wait.as_of > str(closed or date.min):
        return dg.SkipReason(tr("The schedule will close {day} on these files.", day=wait.as_of))
    if is_date_signed(out, as_of):
        return dg.SkipReason(tr("The close at {day} is signed, so it is not run again.", day=as_of))
    if as_of == closed and company.schedule.monthly and closed < last_month_end(company):
        return dg.SkipReason(
            tr(
                "A later month has ended, so the close at {day} is run again only by hand.",
                day=closed,
            )
        )
    return as_of


def failures(folder: Path, prefix: str = "") -> dg.SensorDefinition:
    @dg.run_failure_sensor(
        name=f"{prefix}failures",
        default_status=_RUNNING,
        minimum_interval_seconds=10,
        description="Sends each failed run to the webhook of company.toml, if it names one.",
    )
    @speaking_for(folder)
    def sensor(context: dg.RunFailureSensorContext) -> None:
        run = context.dagster_run
        is_from_graph = run.job_name == _ASSET_JOB and run.tags.get(COMPANY_TAG) == str(folder)
        if run.job_name != prefix + JOB and not is_from_graph:
            return
        errors = [event.step_failure_data.error for event in context.get_step_failure_events()]
        causes = [(error.cause or error).message for error in errors if error]
        reason = causes[0] if causes else context.failure_event.message or ""
        as_of = valuation_date(run.tags)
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
    @speaking_for(folder)
    def sensor(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        instance, states = context.instance, dg.DagsterRunStatus
        going = dg.RunsFilter(statuses=[states.STARTING, states.STARTED, states.CANCELING])
        cutoff = time() - _ABANDONED_AFTER

        def old_runs() -> list[dg.DagsterRun]:
            return [
                record.dagster_run
                for record in instance.get_run_records(going)
                if record.update_timestamp.timestamp() < cutoff
                and _is_own(record.dagster_run, context, out, prefix + JOB)
            ]

        if not old_runs():
            return dg.SkipReason(tr("No close has been going for long."))
        try:
            with out.locked(wait=0):
                dead = old_runs()
        except BusyError:
            return dg.SkipReason(tr("A close is running."))
        for run in dead:
            instance.report_run_failed(run, reason := tr("Its process was killed."))
            # The sensor for failures sees only the runs that the UI launched.
            if not run.remote_job_origin:
                notify_failure(folder, valuation_date(run.tags), reason)
        return dg.SkipReason(tr("Runs marked as failed: {count}.", count=len(dead)))

    return sensor


def _is_own(
    run: dg.DagsterRun, context: dg.SensorEvaluationContext, out: OutFolder, job: str
) -> bool:
    """Whether the run, if it were alive, would hold this output folder's lock."""
    is_at_home = Path(context.instance.root_directory).resolve() == home_of(out)
    # In a team's instance, a run from the graph may be busy with the team's own assets.
    if run.job_name != job and not (is_at_home and run.job_name == _ASSET_JOB):
        return False
    if OUT_TAG in run.tags:
        return Path(run.tags[OUT_TAG]) == out.root.resolve()
    # It died before it could tag itself, or an earlier version started it.
    origin, here = run.remote_job_origin, context.code_location_origin
    return origin.location_name == here.location_name if origin and here else is_at_home
