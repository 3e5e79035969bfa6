"""Why a table of adequacy that dbt builds is empty, and what its reader should be warned of."""

from tarifa.messages import listed, tr
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table

from .booking import tables as booking
from .gross_premium.tables import BEST_ESTIMATES, RESERVE_ADEQUACY
from .tables import SUMMARY

_BOOKED = (booking.TECHNICAL, booking.TECHNICAL_POLICIES, booking.TECHNICAL_PLANS, booking.BRIDGE)


def review(build: Build, table: Table) -> str | None:
    """Record the table's warnings, and return the reason if it was skipped."""
    if not table.published:
        return None
    if table is BEST_ESTIMATES:
        return build.skip_reason(RESERVE_ADEQUACY)
    if table is booking.TECHNICAL:
        _warn_of_groups_without_margin(build)
    if table in _BOOKED:
        return build.skip_reason(booking.BOOKING_TERMS)
    if not build.count(SUMMARY):
        return tr("there are no reserves to book")
    if table is SUMMARY:
        for row in build.records(f"select * from {SUMMARY} where amount < 0 and reserve = 'ibnr'"):
            name = row["triangle"]
            build.warn(
                SUMMARY,
                tr(
                    "The IBNR of {name} is negative, and is booked as such. Check why the "
                    "triangle's cumulative amounts fall. To keep it from going below 0, set "
                    "ibnr.floor_factors = true.",
                    name=name,
                ),
                at_stake=-row["amount"],
            )
    return None


def _warn_of_groups_without_margin(build: Build) -> None:
    (found,) = build.records(
        f"""select list(risk_group || ' ' || currency order by risk_group, currency) as groups,
            total(abs(best_estimate)) as amount
        from {booking.TECHNICAL}
        where line <> 'claims_payable' and deviation = 0 and best_estimate <> 0"""
    )
    if found["groups"]:
        build.warn(
            booking.TECHNICAL,
            tr(
                "These groups have no risk margin, as the loaded mortality table does not raise "
                "their best estimate or they are wholly ceded: {groups}. Check "
                "booking.loaded_table and the shares ceded.",
                groups=listed(found["groups"]),
            ),
            at_stake=found["amount"],
        )
