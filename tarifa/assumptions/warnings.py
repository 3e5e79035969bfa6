"""Why a table of assumptions that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load.missing_inputs import NO_PLANS
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table

from .tables import CHANGES


def review(build: Build, table: Table) -> str | None:
    """`assumptions.changes` is the only such table."""
    if not build.company.plans:
        return NO_PLANS
    rows = build.records(
        f"""select assumption, count(distinct plan) as plans, any_value(previous_as_of) as since
        from {CHANGES} where large_move group by assumption order by assumption"""
    )
    if rows:
        moves = ", ".join(
            f"{r['assumption']} ({r['plans']} plan{'s' * (r['plans'] > 1)})" for r in rows
        )
        build.warn(table, f"Large moves since {rows[0]['since']}: {moves}. See {CHANGES}.")
    return None
