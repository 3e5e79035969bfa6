"""The amount that each warning bears on, and the warnings in that order.

It is the figure that the warning is about, and not the size of any error in that figure.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from tarifa.adequacy import tables as adequacy
from tarifa.adequacy.gross_premium.tables import RESERVE_ADEQUACY
from tarifa.assumptions import tables as assumptions
from tarifa.reserves import ibnr_tables as claims
from tarifa.reserves import tables as reserves
from tarifa.warehouse.audit import WARNINGS
from tarifa.warehouse.sql import Connection, records

_FEEDING_RESERVES = {
    str(table)
    for table in (
        assumptions.BASIS,
        assumptions.APPROVAL,
        reserves.POLICY_RESERVES,
        adequacy.SUFFICIENCY_RESERVES,
        RESERVE_ADEQUACY,
    )
}
"""Not the tariff, which is for policies yet to be sold, or the sufficiency factors, most of which
move no reserve."""
_BY_PLAN = f"""
    select plan, sum(amount order by reserve) as amount from {adequacy.SUMMARY}
    where plan is not null and amount is not null group by plan"""
_MOVED = (
    f"select distinct plan from {assumptions.CHANGES} where large_move and basis = 'best_estimate'"
)
_IBNR = f"select amount from {adequacy.SUMMARY} where reserve = 'ibnr'"


class RankedWarning(NamedTuple):
    message: str
    at_stake: float | None
    plans: tuple[str, ...]


def ranked_warnings(connection: Connection) -> list[RankedWarning]:
    """Each message once: the largest amount first, and those with none last.

    A close of an earlier version has neither amounts nor plans.
    """
    rows = records(connection, f"from {WARNINGS}")
    rows.sort(key=lambda r: (r.get("at_stake") is None, -(r.get("at_stake") or 0), r["message"]))
    found: dict[str, RankedWarning] = {}
    for row in rows:
        warning = RankedWarning(row["message"], row.get("at_stake"), tuple(row.get("plans") or ()))
        found.setdefault(warning.message, warning)
    return list(found.values())


def fill_amounts(connection: Connection) -> None:
    """For the warnings that were given before the reserves were known. Many stay empty."""
    booked = booked_by_plan(connection)
    for row in records(connection, f"select * from {WARNINGS} where at_stake is null"):
        table, amount = row["table_name"], 0.0
        if table in _FEEDING_RESERVES:
            amount = booked_for(booked, row["plans"] or ())
        elif table == str(assumptions.CHANGES):
            amount = booked_for(booked, (moved["plan"] for moved in records(connection, _MOVED)))
        elif table == str(claims.IBNR):
            # Among several triangles, nothing says which one the warning is about.
            triangles = records(connection, _IBNR)
            amount = abs(triangles[0]["amount"] or 0.0) if len(triangles) == 1 else 0.0
        # A 0 would say that it does not matter, when the 0 may be the very fault.
        if round(amount):
            connection.execute(
                f"update {WARNINGS} set at_stake = ? where table_name = ? and message = ?",
                [amount, table, row["message"]],
            )


def booked_by_plan(connection: Connection) -> dict[str, float]:
    """All the reserves that belong to a plan, on whichever basis is booked."""
    return {row["plan"]: row["amount"] for row in records(connection, _BY_PLAN)}


def booked_for(booked: dict[str, float], plans: Iterable[str]) -> float:
    """One plan's negative reserve does not offset another's."""
    return math.fsum(abs(booked.get(plan, 0.0)) for plan in set(plans))
