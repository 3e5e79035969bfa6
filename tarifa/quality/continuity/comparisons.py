"""The result of one test on one month, and how much may go unexplained before it is a break."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import median
from typing import Literal

from tarifa.settings.files import BreakTest

Test = BreakTest | Literal["new_portfolio"]
"""That one is told of, and is never a break."""
_DAYS_A_MONTH = 30.44
_FEWEST_MONTHS = 3


@dataclass(frozen=True)
class Comparison:
    """A row of `audit.continuity`."""

    kind: str
    series: str
    date: datetime.date
    test: Test
    file: str
    compared_with: datetime.date | None = None
    tested: int | None = None
    unexplained: int | None = None
    passed: bool = True
    message: str | None = None
    at_stake: float | None = None


def months_between(since: datetime.date, day: datetime.date) -> float:
    """At least 1, as even a few days may hold a month's batch of work."""
    return max(1.0, (day - since).days / _DAYS_A_MONTH)


def monthly_rate(count: int, among: int, months: float) -> float:
    return 1 - float((1 - min(1, count / max(among, 1))) ** (1 / months))


def expected_count(rates: Sequence[float], assumed: float, among: int, months: float) -> float:
    """From the other months' `rates`, or the `assumed` one if they are too few.

    A small book's median is often 0 by chance, so it cannot bring the count below a half.
    """

    def count(rate: float) -> float:
        return among * (1 - float((1 - rate) ** months))

    if len(rates) < _FEWEST_MONTHS:
        return count(assumed)
    return max(count(median(rates)), min(0.5, count(assumed)))


def most_allowed(expected: float, among: int) -> float:
    """Twice what is usual, with room for chance, and for the stray cases of any month."""
    return 2 * expected + 4 * sqrt(expected) + max(0.005 * among, min(2, among / 4))
