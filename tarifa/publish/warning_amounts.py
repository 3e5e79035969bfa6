"""The amount that each warning bears on, and the warnings in that order.

It is the figure that the warning is about, and not the size of any error in that figure.
"""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tarifa.adequacy import tables as adequacy
from tarifa.assumptions import tables as assumptions
from tarifa.load import inputs
from tarifa.reserves import ibnr_tables as claims
from tarifa.reserves import tables as reserves
from tarifa.warehouse.audit import WARNINGS
from tarifa.warehouse.sql import Connection, records, scalar
from tarifa.warehouse.warnings import known_amount

from .tables import CLOSES

_NOT_ABOUT_MONEY = {str(CLOSES)}
"""Any other table's warning has an amount, or is shown as one whose amount is unknown."""
_MOVING_NO_RESERVE = {str(t) for t in (adequacy.SUFFICIENCY, adequacy.PREMIUM_ADEQUACY)}
"""Like the schema `pricing`, the tariff on sale is for policies yet to be sold. Most sufficiency
factors move no reserve."""
_OF_EVERY_PLAN = {str(table) for table in (assumptions.APPROVAL, inputs.CURVES)}
_OF_CLAIMS = {
    str(claims.IBNR): ("ibnr",),
    str(inputs.TRIANGLES): ("ibnr",),
    str(inputs.CLAIM_AMOUNTS): ("ibnr",),
    str(inputs.CLAIMS): ("ibnr", "claims_payable"),
}
_BY_PLAN = f"""
    select plan, sum(amount order by reserve) as amount from {adequacy.SUMMARY}
    where plan is not null and amount is not null group by plan"""
_MOVED = (
    f"select distinct plan from {assumptions.CHANGES} where large_move and basis = 'best_estimate'"
)
# A policy that has left counts for the reserve that it had in the movement report.
_HELD = f"""
    select sum(reserve::decimal(28, 2))::double from (
        select max(abs(booked_reserve)) as reserve from (
            select policy_id, booked_reserve from {reserves.POLICY_RESERVES}
            union all select policy_id, booked_reserve from {reserves.POLICY_MOVEMENTS}
        ) semi join ({{policies}}) using (policy_id) group by policy_id)"""


class RankedWarning(NamedTuple):
    message: str
    at_stake: float | None
    plans: tuple[str, ...]
    is_unknown: bool
    """Whether it is about policies or money, and yet has no amount."""


def ranked_warnings(connection: Connection) -> list[RankedWarning]:
    """Each message once: the largest amount first, then those whose amount is unknown.

    A close of an earlier version may have amounts of 0, or neither amounts nor plans.
    """
    warnings = []
    for row in records(connection, f"from {WARNINGS}"):
        amount = known_amount(row.get("at_stake"))
        is_unknown = not amount and row["table_name"] not in _NOT_ABOUT_MONEY
        warnings.append(
            RankedWarning(row["message"], amount, tuple(row.get("plans") or ()), is_unknown)
        )
    found: dict[str, RankedWarning] = {}
    for each in sorted(warnings, key=lambda w: (-(w.at_stake or 0), not w.is_unknown, w.message)):
        found.setdefault(each.message, each)
    return list(found.values())


def fill_amounts(connection: Connection) -> None:
    """For the warnings that were given before the reserves were known."""
    booked = booked_by_plan(connection)
    for row in records(connection, f"from {WARNINGS} where at_stake is null"):
        if amount := known_amount(_borne_on(connection, booked, row)):
            connection.execute(
                f"update {WARNINGS} set at_stake = ? where table_name = ? and message = ?",
                [amount, row["table_name"], row["message"]],
            )


def _borne_on(
    connection: Connection, booked: dict[str, float], warning: Mapping[str, Any]
) -> float | None:
    """The reserves of its policies, or else of its plans, or else those that its table feeds."""
    table = warning["table_name"]
    if table in _MOVING_NO_RESERVE or table.startswith("pricing."):
        return None
    if warning["policies"]:
        return float(scalar(connection, _HELD.format(policies=warning["policies"])) or 0)
    if warning["plans"] or table in _OF_EVERY_PLAN:
        return booked_for(booked, warning["plans"] or booked)
    if table == str(assumptions.CHANGES):
        return booked_for(booked, (moved["plan"] for moved in records(connection, _MOVED)))
    lines = records(
        connection,
        f"select reserve, amount from {adequacy.SUMMARY} where list_contains(?::text[], reserve)",
        list(_OF_CLAIMS.get(table, ())),
    )
    # Among several triangles, nothing says which one the warning is about.
    if sum(line["reserve"] == "ibnr" for line in lines) > 1:
        return None
    return math.fsum(abs(line["amount"] or 0.0) for line in lines)


def booked_by_plan(connection: Connection) -> dict[str, float]:
    """All the reserves that belong to a plan, on whichever basis is booked."""
    return {row["plan"]: row["amount"] for row in records(connection, _BY_PLAN)}


def booked_for(booked: dict[str, float], plans: Iterable[str]) -> float:
    """One plan's negative reserve does not offset another's."""
    return math.fsum(abs(booked.get(plan, 0.0)) for plan in set(plans))
