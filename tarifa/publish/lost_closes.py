"""Closes that the output folder should hold, and does not."""

from collections.abc import Iterable, Iterator
from datetime import date

from tarifa.messages import tr
from tarifa.settings import Company
from tarifa.warehouse.folder import OutFolder, published, run_of
from tarifa.warehouse.ownership import latest_close


def lost_dates(out: OutFolder, company: Company) -> list[date]:
    """Those of the history whose own warehouse is missing or damaged, but for this close's."""
    if not (latest := latest_close(out, company)):
        return []
    with published(latest["path"]) as connection:
        listed = {
            day for (day,) in connection.execute("select as_of from history.closes").fetchall()
        }
    days = (listed | set(out.kept_dates())) - {company.as_of}
    return [day for day in sorted(days) if not run_of(out.close(day))]


def losses(out: OutFolder, company: Company, lost: Iterable[date]) -> Iterator[str]:
    """A warning for each. An earlier close that is damaged stops the close when it is read."""
    for day in lost:
        yield (
            tr(
                "The close at {day} is missing or damaged in closes/. Only its rows of the history "
                "are left, so no later close can open with it. Restore it from a backup, or close "
                "that date again with --as-of {day}.",
                day=day,
            )
        )
    latest = latest_close(out, company)
    if latest and latest["path"] != out.warehouse:
        yield (
            tr(
                "warehouse.duckdb was missing or damaged, or was not a copy of the close at {day}. "
                "It has been rebuilt from closes/.",
                day=latest["as_of"],
            )
        )
