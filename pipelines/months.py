"""Closes are monthly partitions."""

from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import dagster as dg

from tarifa.assets.close import AS_OF_TAG, MONTH
from tarifa.settings import Company
from tarifa.warehouse.folder import OutFolder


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


def request(as_of: date) -> dg.RunRequest:
    return dg.RunRequest(partition_key=as_of.strftime(MONTH), tags={AS_OF_TAG: as_of.isoformat()})
