"""Why a table of assumptions that dbt builds is empty, and what its reader should be warned of."""

from tarifa.load.missing_inputs import NO_PLANS
from tarifa.messages import tr, trn
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table

from .names import in_words
from .tables import CHANGES


def review(build: Build, table: Table) -> str | None:
    """`assumptions.changes` is the only such table."""
    if not build.company.plans:
        return str(NO_PLANS)
    rows = build.records(
        f"""select assumption, count(distinct plan) as plans, any_value(previous_as_of) as since
        from {CHANGES} where large_move group by assumption order by assumption"""
    )
    if rows:
        moves = ", ".join(
            trn(
                "{assumption} ({count} plan)",
                "{assumption} ({count} plans)",
                row["plans"],
                assumption=in_words(row["assumption"]),
            )
            for row in rows
        )
        build.warn(
            table,
            tr(
                "Large moves in the assumptions since {day}: {moves}. Check in assumptions.changes "
                "that you agree with each.",
                day=rows[0]["since"],
                moves=moves,
            ),
        )
    return None
