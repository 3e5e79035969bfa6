"""What to book and what to post, as the workbook and the report both show it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.publish.balances import booked_balances, booked_recoverables

from .published_close import PublishedClose, Row, grouped
from .wording import Words, catalogue

KEY: tuple[str, ...] = ("reserve", "risk_group", "plan", "currency")
HEADLINES = {
    "net_premium": {
        "mathematical": "booked_reserve",
        "expense": "expense_reserve",
        "sufficiency": "sufficiency_reserve",
        "deficiency": "deficiency",
        "ibnr": "ibnr",
        "claims_payable": "claims_payable",
    },
    "best_estimate": {name: name for name in ("unexpired_risk", "ibnr", "claims_payable")},
}
"""The reserves that each basis books, with their columns in `history.closes`."""


def basis_of(headlines: Row) -> str:
    return headlines.get("booking_basis") or "net_premium"


def added(rows: Iterable[Row], name: str) -> float | None:
    """Unknown if every one is."""
    known = [row[name] for row in rows if row.get(name) is not None]
    return math.fsum(known) if known else None


@dataclass(frozen=True)
class Booked:
    closed: PublishedClose

    @property
    def basis(self) -> str:
        return basis_of(self.closed.history[-1])

    @property
    def previous(self) -> Row | None:
        """The headline figures of the last close before this one."""
        return next(iter(self.closed.history[-2:-1]), None)

    @cached_property
    def balances(self) -> list[Row]:
        rows, total = booked_balances(self.closed.connection), self.closed.history[-1]
        found, stated = added(rows, "amount") or 0.0, total["total_reserve"] or 0.0
        if not math.isclose(found, stated, rel_tol=1e-12, abs_tol=0.005):
            raise DataError(
                tr(
                    "The reserves add up to {found:,.2f}, but the total to book is {stated:,.2f}. "
                    "Run the whole close again.",
                    found=found,
                    stated=stated,
                )
            )
        return in_order(rows)

    @cached_property
    def technical(self) -> list[Row]:
        """Those of `reserves.technical`, with the names of the balances."""
        query = """select * exclude (line, reserve), line as reserve, t.reserve as amount
            from reserves.technical as t"""
        return in_order(self.closed.rows(query)) if self.basis == "best_estimate" else []

    @cached_property
    def bridge(self) -> list[Row]:
        query = "from reserves.bridge order by position"
        return self.closed.rows(query) if self.basis == "best_estimate" else []

    @cached_property
    def recoverables(self) -> list[Row]:
        """Those of this close, and any that only the last one had, with the difference to post."""
        names = ("reserve", "treaty", "reinsurer", "currency")
        new = grouped(booked_recoverables(self.closed.connection), *names)
        old = grouped(self._before("history.recoverables"), *names)
        rows = []
        for key in sorted(old | new, key=lambda key: [text or "" for text in key]):
            ceded, now = (added(new.get(key, []), name) or 0.0 for name in ("ceded", "recoverable"))
            was = added(old.get(key, []), "recoverable") or 0.0
            rows.append(
                dict(zip(names, key, strict=True))
                | {"ceded": ceded, "for_default": now - ceded, "recoverable": now}
                | ({"previous": was, "to_post": now - was} if self.previous else {})
            )
        order = list(HEADLINES["best_estimate"])
        return sorted(rows, key=lambda row: order.index(row["reserve"]))

    def _before(self, table: str) -> list[Row]:
        if not (self.previous and self.closed.has(table)):
            return []
        query = f"from {table} where as_of = ?"
        return self.closed.rows(query, self.previous["as_of"])

    @cached_property
    def movement(self) -> list[Row]:
        """Every line of either close. One that a close lacks was 0 there.

        A close of an earlier version knows only the totals of the one before it.
        """
        if not self.previous:
            return []
        before, names = self._before("history.reserves"), KEY
        if not before and self.previous["total_reserve"] is not None:
            columns, names = HEADLINES[basis_of(self.previous)], KEY[:1]
            totals = ({"reserve": r, "amount": self.previous.get(c)} for r, c in columns.items())
            before = [row for row in totals if row["amount"] is not None]
        old, new = _amounts(before, names), _amounts(self.balances, names)
        rows = []
        for key in old | new:
            was, now = old.get(key, 0.0), new.get(key, 0.0)
            remark = "gone" if key not in new else "new" if key not in old else None
            rows.append(
                dict(zip(names, key, strict=True))
                | {"previous": was, "amount": now, "to_post": (now or 0.0) - (was or 0.0)}
                | {"remark": "untested" if None in (was, now) else remark}
            )
        return in_order(rows)


def _amounts(rows: list[Row], names: Sequence[str]) -> dict[tuple[Any, ...], float | None]:
    keyed = [row | {"key": tuple(row[name] for name in names)} for row in rows]
    return {key: added(own, "amount") for key, own in grouped(keyed, "key").items()}


def in_order(rows: list[Row]) -> list[Row]:
    reserves, groups = (list(catalogue("terms")[name]) for name in KEY[:2])

    def place(row: Row) -> tuple[Any, ...]:
        group = row.get("risk_group")
        is_named = row["reserve"] != "ibnr" and group in groups
        rank = groups.index(group) if is_named else len(groups)
        return reserves.index(row["reserve"]), rank, *(row.get(name) or "" for name in KEY[1:])

    return sorted(rows, key=place)


def labels(words: Words, row: Row) -> list[str]:
    """Its reserve, its group, plan or treaty, and its currency. A user's name stays as it is."""
    group = row.get("risk_group")
    if "treaty" in row:
        reinsurer = f" ({row['reinsurer']})" * bool(row["reinsurer"])
        group = (row["treaty"] or words.term("form", "no_treaty")) + reinsurer
    elif group:
        group = words.term("triangle" if row["reserve"] == "ibnr" else "risk_group", group)
    several = words.term("form", "several_currencies") * bool(row.get("plan"))
    name = words.term("reserve", row["reserve"])
    return [name, row.get("plan") or group or "", row.get("currency") or several]
