"""Mortality tables, ultimate or select."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Floats, Ints, floats
from ._errors import Refusal


@dataclass(frozen=True, eq=False)
class MortalityTable:
    """Yearly death rates `qx` from `first_age` on. The table ends at its first rate of 1.

    `select` maps an issue age to its rates in policy years 1, 2, ...; past those, and at issue
    ages it does not list, the ultimate rates apply. With `gaps_in`, which names where the table
    came from, a rate may be NaN: a gap, which no contract may cover.
    """

    first_age: int
    qx: Floats
    select: Mapping[int, Sequence[float]] = field(default_factory=dict)
    name: str = "the table"
    gaps_in: str | None = None

    def __post_init__(self) -> None:
        ultimate = floats(self.qx)
        select = {age: tuple(rates) for age, rates in self.select.items()}
        rates = np.concatenate([ultimate, *select.values()])
        rates = rates[~np.isnan(rates)] if self.gaps_in else rates
        if ultimate.size == 0 or not np.all((rates >= 0) & (rates <= 1)):
            raise Refusal("{table} needs rates between 0 and 1 at every age", table=self.name)
        certain = np.flatnonzero(ultimate == 1)
        object.__setattr__(self, "qx", ultimate[: certain[0] + 1] if certain.size else ultimate)
        object.__setattr__(self, "select", MappingProxyType(select))

    @classmethod
    def from_lx(cls, first_age: int, lx: ArrayLike, name: str = "the table") -> "MortalityTable":
        """From the survivors at each age. Nobody outlives the last age with survivors."""
        alive = np.trim_zeros(floats(lx), "b")
        if not np.all(alive > 0):
            raise Refusal("{table} needs survivors above 0 until its last age", table=name)
        return cls(first_age, 1 - np.append(alive[1:], 0) / alive, name=name)

    @property
    def last_age(self) -> int:
        return self.first_age + self.qx.size - 1

    @property
    def is_closed(self) -> bool:
        """Whether the last rate is 1."""
        return bool(self.qx[-1] == 1)

    def closed(self) -> "MortalityTable":
        """The same table with certain death at its last age, as lifelong cover needs."""
        return self if self.is_closed else replace(self, qx=np.append(self.qx[:-1], 1.0))

    def ultimate(self) -> "MortalityTable":
        """The same table without its select rates."""
        return replace(self, select={})

    def set_back(self, years: int) -> "MortalityTable":
        """Each life takes the rates of one so many years younger, or older if negative.

        Ages that would fall before the table's first take its first rate.
        """
        if not years:
            return self
        return replace(
            self,
            first_age=self.first_age + min(years, 0),
            qx=np.append(np.full(max(years, 0), self.qx[0]), self.qx),
            select={age + years: rates for age, rates in self.select.items()},
        )

    def refuse_gaps(self, issue_ages: Ints, policy_years: Ints, unknown: Flags) -> None:
        """`unknown` marks the rates that are needed and are NaN. The three broadcast together.

        Ages outside the table are not gaps.
        """
        if not self.gaps_in:
            return
        issued, years, unknown = np.broadcast_arrays(issue_ages, policy_years, unknown)
        ages = issued + years - 1
        youngest = min(
            [self.first_age]
            + [
                age + int(np.isnan(q).argmin())
                for age, q in self.select.items()
                if not np.isnan(q).all()
            ]
        )
        gaps = unknown & (ages >= youngest) & (ages <= self.last_age)
        if gaps.any():
            age, year = int(issued[gaps][0]), int(years[gaps][0])
            if year <= len(self.select.get(age, ())):
                raise Refusal(
                    "{table} has no select rate for issue age {age} in policy year {year}, which "
                    "is needed. Add it to {file}",
                    table=self.name,
                    age=age,
                    year=year,
                    file=self.gaps_in,
                    argument="ages",
                )
            raise Refusal(
                "{table} has no ultimate rate at age {age}, which is needed. Add it to {file}",
                table=self.name,
                age=age + year - 1,
                file=self.gaps_in,
                argument="ages",
            )

    def rates(self, issue_ages: ArrayLike, years: int, multiplier: ArrayLike = 1.0) -> Floats:
        """q by issue age and policy year; NaN where the table has no rate.

        Past the end of a closed table the rate stays 1. The multiplier, one number or one for
        each policy year, neither takes a rate above 1 nor moves a rate of 1.
        """
        ages = np.atleast_1d(np.asarray(issue_ages, dtype=np.int64))
        position = ages[:, None] + np.arange(years) - self.first_age
        padded = np.concatenate([[np.nan], self.qx, [1.0 if self.is_closed else np.nan]])
        rates = padded[np.clip(position + 1, 0, padded.size - 1)]
        for row, age in enumerate(ages.tolist() if self.select else []):
            select = self.select.get(age, ())[: max(0, min(years, self.last_age - age + 1))]
            span = rates[row, : len(select)]
            span[:] = np.where(span == 1, 1, select)
        return np.where(rates == 1, 1.0, np.minimum(rates * floats(multiplier), 1.0))
