"""Why a table of adequacy that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load import context
from tarifa.reserves import tables as reserves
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
    _compare_with_the_previous_close(build)
    return None


def _compare_with_the_previous_close(build: Build) -> None:
    for row in build.records(
        f"""select as_of, closed.policies as booked_policies, closed.reserve as booked, opened.*
        from {context.PREVIOUS_CLOSING} as closed, (
            select sum(policies) as policies, total(reserve) as reserve
            from {reserves.MOVEMENTS} where section = 'opening') as opened
        where as_of = ? and (closed.policies <> opened.policies
            or abs(closed.reserve - opened.reserve) > 0.01 + 1e-9 * abs(closed.reserve))""",
        build.company.opening_date,
    ):
        build.warn(
            SUMMARY,
            f"The movement report opens with {row['policies']:,} policies and a reserve of "
            f"{row['reserve']:,.2f}, but the close at {row['as_of']} had "
            f"{row['booked_policies']:,} and {row['booked']:,.2f}. The files or plans have since "
            "been changed for earlier dates.",
        )
