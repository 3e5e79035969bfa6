"""How the documents order and show assumptions."""

from .published_close import Row
from .wording import catalogue, number, percent

AMOUNTS = (
    "thousand_expense",
    "policy_expense",
    "claim_expense",
    "surrender_expense",
    "dividend",
    "average_sum",
)
"""The others are shares."""


def shown(assumption: str, value: float | None) -> str:
    return number(value, 2) if assumption in AMOUNTS else percent(value, 2)


def in_order(rows: list[Row]) -> list[Row]:
    order = list(catalogue("terms")["assumption"])
    return sorted(
        rows,
        key=lambda r: (r["plan"], r["basis"], order.index(r["assumption"]), r["policy_year"] or 0),
    )
