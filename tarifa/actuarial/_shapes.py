"""How a benefit or a premium moves from one year to the next."""

from dataclasses import dataclass

import numpy as np

from ._arrays import Floats, Ints, floats
from ._errors import Refusal


class Shape:
    """Level amounts, and the base of the other shapes."""

    def _amounts(self, number: Ints, time: Ints, count: Ints) -> Floats:
        """The amount of payment `number` (from 1) of `count`, which falls at `time`."""
        return np.ones(number.shape)

    def _maturity(self, count: Ints, time: Ints) -> Floats:
        return self._amounts(count, time, count)


@dataclass(frozen=True)
class Level(Shape):
    """1 in every year."""


@dataclass(frozen=True)
class Arithmetic(Shape):
    """`start`, and `rate` more each year, level from payment `until` on.

    An endowment matures for one rise more than its last death benefit.
    """

    rate: float
    start: float = 1.0
    until: int | None = None

    def _amounts(self, number: Ints, time: Ints, count: Ints) -> Floats:
        return floats(self.start + self.rate * (_frozen(number, self.until) - 1))

    def _maturity(self, count: Ints, time: Ints) -> Floats:
        return self._amounts(count + 1, time, count)


@dataclass(frozen=True)
class Geometric(Shape):
    """Compound growth at `rate`, level from payment `until` on.

    The first payment is 1. With `from_year` p, one made at time t is `(1 + rate)^(t - p)` instead.
    """

    rate: float
    from_year: int | None = None
    until: int | None = None

    def __post_init__(self) -> None:
        if not self.rate > -1:
            raise Refusal("growth must be above -100%", argument="rate")

    def _amounts(self, number: Ints, time: Ints, count: Ints) -> Floats:
        first = 0 if self.from_year is None else time - (number - 1) - self.from_year
        return floats((1.0 + self.rate) ** (first + _frozen(number, self.until) - 1.0))


@dataclass(frozen=True)
class Stepped(Shape):
    """`start`, and `rate` more in year 2 and then `every` so many years, up to year `until`."""

    every: int = 1
    start: float = 0.0
    rate: float = 1.0
    until: int | None = 20

    def __post_init__(self) -> None:
        if self.every < 1:
            raise Refusal("steps must be at least a year apart", argument="every")

    def _amounts(self, number: Ints, time: Ints, count: Ints) -> Floats:
        steps = np.floor((_frozen(number, self.until) + self.every - 2) / self.every)
        return self.start + self.rate * steps


@dataclass(frozen=True)
class Loan(Shape):
    """The mid-year balance of a loan of 1, repaid monthly over the cover at a nominal `rate`."""

    rate: float = 0.15

    def _amounts(self, number: Ints, time: Ints, count: Ints) -> Floats:
        months = 12 * (count - number) + 7
        return (self._owed(months) + self._owed(months - 1)) / 2 / self._owed(12 * count)

    def _owed(self, months: Ints) -> Floats:
        monthly = self.rate / 12
        return floats(-np.expm1(-months * np.log1p(monthly)) / monthly if monthly else months)


def _frozen(number: Ints, until: int | None) -> Ints:
    return number if until is None else np.minimum(number, until)
