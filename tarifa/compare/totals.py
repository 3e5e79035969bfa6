"""The change in the total to book, split by reserve or by plan."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from tarifa.publish.reports.published_close import Row, grouped

HALF_A_CENT = 0.005


class Amounts(NamedTuple):
    before: float | None
    after: float | None
    """None where the close has no such amount."""

    @property
    def change(self) -> float:
        return (self.after or 0.0) - (self.before or 0.0)

    @property
    def moved(self) -> bool:
        return abs(self.change) >= HALF_A_CENT


def split(before: list[Row], after: list[Row], column: str) -> dict[str | None, Amounts]:
    """From the two `reserves.summary`, with the largest change first."""
    old, new = grouped(before, column), grouped(after, column)
    parts = {
        key: Amounts(*(_sum(row["amount"] for row in side.get(key, [])) for side in (old, new)))
        for key in old | new
    }
    return dict(sorted(parts.items(), key=lambda part: (-abs(part[1].change), part[0] or "")))


def together(parts: Iterable[Amounts]) -> Amounts:
    listed = list(parts)
    return Amounts(_sum(part.before for part in listed), _sum(part.after for part in listed))


def _sum(amounts: Iterable[float | None]) -> float | None:
    known = [amount for amount in amounts if amount is not None]
    return math.fsum(known) if known else None
