"""Whether a month's files have arrived, from their names and times alone.

A sensor has a minute, which is too little to read a large book. The run checks their contents.
"""

from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb

from tarifa.errors import DataError
from tarifa.load.readers import KINDS
from tarifa.load.readers.folder import sources
from tarifa.load.readers.kinds.own_statements import LAST_WORKING_DAY
from tarifa.load.readers.kinds.stated_values import date_in_name
from tarifa.load.readers.source import Source
from tarifa.quality.reach import MONTHLY_KINDS
from tarifa.quality.tables import REACH
from tarifa.settings import Company
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.sql import records

_FRIDAY = 4


def awaited_files(folder: Path, out: OutFolder, company: Company, as_of: date) -> list[str]:
    """The inputs that are still those of an earlier month."""
    series: dict[str, list[Source]] = {}
    try:
        for kind in MONTHLY_KINDS:
            for source in sources(KINDS[kind], folder, company):
                is_apart = kind in ("extracts", "triangle")
                name = (source.options.book or source.key) if is_apart else kind
                series.setdefault(name, []).append(source)
        old = {
            name: {source.label for source in files}
            for name, files in series.items()
            if not any(_is_of(as_of, source, company) for source in files)
        }
    except (DataError, OSError):
        return []  # the run will say what is wrong
    if len(old) == len(series):
        return sorted(old)
    # A file with few events, or a yearly triangle, need not be written every month.
    due = _due_files(out, as_of)
    return sorted(name for name, labels in old.items() if labels & due)


def reads_a_database(company: Company) -> bool:
    return any(options.query for options in company.files.values())


def _is_of(as_of: date, source: Source, company: Company) -> bool:
    if source.options.query:
        return True
    if source.key.lower().startswith("extracts") and (named := date_in_name(source.path.stem)):
        return named >= as_of - LAST_WORKING_DAY
    written = datetime.fromtimestamp(
        source.path.stat().st_mtime, ZoneInfo(company.schedule.timezone)
    )
    return written.date() >= as_of - timedelta(days=max(0, as_of.weekday() - _FRIDAY))


def _due_files(out: OutFolder, as_of: date) -> set[str]:
    """Those of the latest close that would be stale at this date."""
    query = f"select file from {REACH} where current_until < ?"
    # There may be no close yet, or one that an earlier version made.
    with suppress(DataError, duckdb.CatalogException):
        for path in out.closes_before(as_of)[-1:]:
            with published(path) as connection:
                return {row["file"] for row in records(connection, query, as_of)}
    return set()
