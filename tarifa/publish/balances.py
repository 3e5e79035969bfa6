"""What a close books, line by line, from a close of any version."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from tarifa.warehouse.sql import Connection, has_table, records

Row = dict[str, Any]

_TECHNICAL = """
    select line as reserve, risk_group, null as plan, currency, t.reserve as amount
    from reserves.technical as t"""
_SUMMARY = """
    select reserve, triangle as risk_group, plan, if(plan is null, currency, null) as currency,
        amount
    from reserves.summary, (select currency from audit.run)"""
_PAYABLES = """
    select 'claims_payable' as reserve, item as risk_group, null as plan, currency, amount
    from reserves.payables where amount is not null"""
_IN_FORCE = """
    select plan, currency, sum(booked_reserve order by coverage) as mathematical,
        sum(expense_reserve order by coverage) as expense
    from reserves.movements where section = 'closing' and policies > 0 group by all"""
_RECOVERABLES = """
    select as_of, line as reserve, treaty, reinsurer, r.currency,
        sum(ceded order by plan, triangle) as ceded,
        sum(recoverable order by plan, triangle) as recoverable
    from reserves.recoverables as r, audit.run group by all"""


def booked_balances(connection: Connection) -> list[Row]:
    """The rows of `history.reserves` for the close on this connection."""
    (run,) = records(connection, "select as_of, settings->>'$.booking.basis' as b from audit.run")
    basis = run["b"] or "net_premium"
    rows = records(connection, _TECHNICAL) if basis == "best_estimate" else _net_premium(connection)
    return [{"as_of": run["as_of"], "booking_basis": basis, **row} for row in rows]


def booked_recoverables(connection: Connection) -> list[Row]:
    """The rows of `history.recoverables` for the close on this connection."""
    is_known = has_table(connection, "reserves.recoverables")
    return records(connection, _RECOVERABLES) if is_known else []


def _net_premium(connection: Connection) -> list[Row]:
    rows, in_force = records(connection, _SUMMARY), defaultdict(list)
    if has_table(connection, "reserves.payables"):
        rows = [row for row in rows if row["reserve"] != "claims_payable"]
        rows += records(connection, _PAYABLES)
    for part in records(connection, _IN_FORCE):
        in_force[part["plan"]].append(part)
    return [split for row in rows for split in _by_currency(row, in_force[row["plan"]])]


def _by_currency(row: Row, parts: list[Row]) -> Iterator[Row]:
    """A test of a whole plan belongs to no one of its currencies, if it has several."""
    amounts = [part.get(row["reserve"]) for part in parts]
    if len(parts) == 1:
        yield row | {"currency": parts[0]["currency"]}
    elif parts and None not in (row["amount"], *amounts) and _add_up(amounts, row["amount"]):
        for part, amount in zip(parts, amounts, strict=True):
            yield row | {"currency": part["currency"], "amount": amount}
    else:
        yield row


def _add_up(amounts: list[Any], total: float) -> bool:
    return math.isclose(math.fsum(amounts), total, rel_tol=1e-12, abs_tol=0.001)
