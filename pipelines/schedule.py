"""The monthly schedule, and the sensor that finishes its work when the files come later."""

import json
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path
from time import time

import dagster as dg

from tarifa.assets.close import MONTH, SCHEDULED_TAG
from tarifa.errors import DataError
from tarifa.load.readers.folder import fingerprint, snapshot
from tarifa.messages import tr
from tarifa.messages.folders import speaking_for
from tarifa.publish.webhook import notify_failure
from tarifa.settings import Company
from tarifa.warehouse.folder import OutFolder

from .arrivals import awaited_files, reads_a_database
from .months import JOB, current_settings, last_closed, last_month_end, request

SCHEDULE = "month_end"
_DAY = 24 * 3600


@dataclass(frozen=True)
class Wait:
    """A month that the schedule is to close. A schedule has no cursor, so this is a file."""

    as_of: str
    since: float
    seen: str
    """The files at the last look."""
    tried: str = ""
    """The files that a run was last started on."""
    is_told: bool = False

    @classmethod
    def read(cls, out: OutFolder) -> "Wait | None":
        try:
            return cls(**json.loads((out.work / "awaited_month.json").read_bytes()))
        except FileNotFoundError:
            return None

    def save(self, out: OutFolder) -> None:
        out.work.mkdir(parents=True, exist_ok=True)
        draft = out.work / "awaited_month.new"
        draft.write_text(json.dumps(asdict(self)))
        draft.replace(draft.with_suffix(".json"))


def month_end(
    folder: Path, out: OutFolder, company: Company, prefix: str = ""
) -> dg.ScheduleDefinition:
    settings = company.schedule

    @dg.schedule(
        f"0 {settings.hour} {settings.day} * *",
        name=prefix + SCHEDULE,
        job_name=prefix + JOB,
        execution_timezone=settings.timezone,
        default_status=dg.DefaultScheduleStatus["RUNNING" if settings.monthly else "STOPPED"],
        description="Closes the month that has just ended, or waits for its files.",
    )
    @speaking_for(folder)
    def schedule(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        due = context.scheduled_execution_time
        wait = Wait(str(last_month_end(company, due)), due.timestamp(), fingerprint(folder))
        return _close_or_wait(folder, out, current_settings(folder, company), wait)

    return schedule


def late_files(
    folder: Path, out: OutFolder, company: Company, prefix: str = ""
) -> dg.SensorDefinition:
    @dg.sensor(
        name=f"{prefix}late_files",
        job_name=prefix + JOB,
        minimum_interval_seconds=min(30, company.schedule.quiet_seconds),
        default_status=dg.DefaultSensorStatus.RUNNING,
        description="Closes the month that the schedule waits for, once its files have arrived.",
    )
    @speaking_for(folder)
    def sensor() -> dg.RunRequest | dg.SkipReason:
        if not (wait := Wait.read(out)):
            return dg.SkipReason(tr("The schedule is not waiting for any month."))
        settings, as_of = current_settings(folder, company), date.fromisoformat(wait.as_of)
        result = _close_or_wait(folder, out, settings, wait)
        is_late = time() - wait.since >= _DAY * settings.schedule.late_days
        if wait.is_told or not is_late or isinstance(result, dg.RunRequest):
            return result
        if (wait := Wait.read(out)) and (old := awaited_files(folder, out, settings, as_of)):
            replace(wait, is_told=True).save(out)
            late = tr(
                "The files of {month} are late: {files}. The month will be closed when they "
                "arrive.",
                month=as_of.strftime(MONTH),
                files=", ".join(old),
            )
            # A failed tick stands out in the UI, where a skipped one does not.
            raise DataError(f"{late} {notify_failure(folder, as_of, late) or ''}".strip())
        return result

    return sensor


def _close_or_wait(
    folder: Path, out: OutFolder, company: Company, wait: Wait
) -> dg.RunRequest | dg.SkipReason:
    as_of, files, now = date.fromisoformat(wait.as_of), fingerprint(folder), time()
    if as_of > last_month_end(company):  # the UI can try a tick out ahead of its time
        return dg.SkipReason(tr("{month} has not ended.", month=as_of.strftime(MONTH)))
    if (closed := last_closed(out, company)) and closed >= as_of:
        if (kept := Wait.read(out)) and kept.as_of <= str(closed):
            (out.work / "awaited_month.json").unlink(missing_ok=True)
        return dg.SkipReason(tr("There is a close at {day} already.", day=closed))
    replace(wait, seen=files).save(out)
    if old := awaited_files(folder, out, company, as_of):
        return dg.SkipReason(
            tr(
                "Waiting for the files of {month}: {files}.",
                month=as_of.strftime(MONTH),
                files=", ".join(old),
            )
        )
    ages = [now - written / 1e9 for _, written in snapshot(folder).values()]
    if wait.seen != files or any(abs(age) < company.schedule.quiet_seconds for age in ages):
        return dg.SkipReason(tr("The files are still changing."))
    # Nothing shows that a database has changed, so it is tried once a day.
    attempt = files + f" {(now - wait.since) // _DAY}" * reads_a_database(company)
    if wait.tried == attempt:
        return dg.SkipReason(
            tr("A run of {month} has been started on these files.", month=as_of.strftime(MONTH))
        )
    replace(wait, tried=attempt).save(out)
    return request(as_of, {SCHEDULED_TAG: "true"})
