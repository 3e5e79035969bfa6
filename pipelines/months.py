"""Closes are monthly partitions."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import dagster as dg

from tarifa.assets.close import AS_OF_TAG, MONTH
from tarifa.errors import DataError
from tarifa.settings import Company, read_settings
from tarifa.warehouse import audit
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import is_same_company
from tarifa.warehouse.sql import records

JOB = "close"


def months(company: Company, out: OutFolder) -> dg.TimeWindowPartitionsDefinition:
    """To the last month that has ended. They always hold `as_of` and every close that is kept."""
    schedule, as_of = company.schedule, company.as_of
    kept = [date.fromisoformat(path.parent.name) for path in out.closes_before(date.max)]
    first = min(schedule.first_close or date(as_of.year - 5, 1, 1), as_of, *kept)
    last, ended = max([as_of, *kept]), last_month_end(company)
    # A synthetic book has no later months, and the UI offers the latest one first.
    fixed = company.synthetic and not schedule.monthly
    return dg.MonthlyPartitionsDefinition(
        start_date=first.strftime(MONTH),
        end_date=(last.replace(day=28) + timedelta(days=4)).strftime(MONTH) if fixed else None,
        end_offset=max(0, 12 * (last.year - ended.year) + last.month - ended.month),
        timezone=schedule.timezone,
        fmt=MONTH,
    )


def last_month_end(company: Company, now: datetime | None = None) -> date:
    today = (now or datetime.now()).astimezone(ZoneInfo(company.schedule.timezone)).date()
    return today.replace(day=1) - timedelta(days=1)


def current_settings(folder: Path, loaded: Company) -> Company:
    """Broken settings should fail a run, where somebody will hear of it, and not a sensor."""
    with suppress(DataError):
        return read_settings(folder)[0]
    return loaded


def last_closed(out: OutFolder, company: Company) -> date | None:
    """The company's latest date, from the closes themselves, as a backup has no run history."""
    found = []
    for day in reversed(out.kept_dates()):
        run = _run_of(out.close(day))
        # A damaged close still counts. The example's, left in the same folder, do not.
        if not run or not run["synthetic"] or is_same_company(run, company):
            found.append(day)
            break
    if (run := _run_of(out.warehouse)) and is_same_company(run, company):
        found.append(run["as_of"])
    return max(found, default=None)


def _run_of(warehouse: Path) -> dict[str, Any] | None:
    with suppress(DataError), published(warehouse) as connection:
        return records(connection, f"from {audit.RUN}")[0]
    return None


def request(as_of: date, tags: Mapping[str, str] | None = None) -> dg.RunRequest:
    tags = {AS_OF_TAG: as_of.isoformat(), **(tags or {})}
    return dg.RunRequest(partition_key=as_of.strftime(MONTH), tags=tags)
