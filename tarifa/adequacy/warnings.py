"""Why a table of adequacy that dbt builds is empty, and what its reader should be warned of."""

from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table

from .gross_premium.tables import BEST_ESTIMATES, RESERVE_ADEQUACY
from .tables import SUMMARY


def review(build: Build, table: Table) -> str | None:
    """Record the table's warnings, and return the reason if it was skipped."""
    if not table.published:
        return None
    if table is BEST_ESTIMATES:
        return build.skip_reason(RESERVE_ADEQUACY)
    if not build.count(SUMMARY):
        return "there are no reserves to book"
    for row in build.records(f"from {SUMMARY} where amount < 0 and reserve = 'ibnr'"):
        build.warn(SUMMARY, f"The IBNR of {row['triangle']} is negative, and is booked as such.")
    return None
