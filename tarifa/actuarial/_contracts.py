"""A contract as vectors by policy year."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Floats, Ints, within
from ._errors import Refusal
from ._tables import MortalityTable


@dataclass(frozen=True, eq=False, kw_only=True)
class Contract:
    """One plan at several issue ages. Every value is a calculation over these vectors."""

    ages: Ints
    """x: the issue age of each row."""
    cover_years: Ints
    """n, for each row."""
    premium_years: Ints
    """m, for each row."""
    death_benefit: Floats
    """S, by policy year."""
    survival_benefit: Floats
    """E, paid at anniversaries 0 to n."""
    premium_pattern: Floats
    """H, by policy year: the multiple of the premium due at its start."""
    lifelong: bool = False
    """Whether the cover runs to the end of the mortality table."""
    refunded_premiums: Floats | None = None
    """K, by policy year: the multiple of the premium that a death is paid. Where it is given,
    S is K net level premiums, and the profit test pays K tariff premiums in its place."""

    @property
    def years(self) -> int:
        """The longest cover, and so the number of columns by policy year."""
        return int(self.death_benefit.shape[1])

    @cached_property
    def in_cover(self) -> Flags:
        return within(self.cover_years, self.years)

    @cached_property
    def _owes_premium(self) -> Flags:
        """Whether another premium is due after each policy year."""
        return within(self.premium_years - 1, self.years)

    @cached_property
    def _goes_on(self) -> Flags:
        """Whether the cover goes on after each policy year."""
        return within(self.cover_years - 1, self.years)

    @property
    def maturity_years(self) -> Ints:
        """The end of the term: the last anniversary with a survival payment, or else n."""
        pays = self.survival_benefit[:, ::-1] > 0
        return np.where(pays.any(axis=1), self.years - pays.argmax(axis=1), self.cover_years)

    def paid_in(self, years: int) -> "Contract":
        """The same contract, with its premiums stopped after at most so many years."""
        paying = np.minimum(self.premium_years, years)
        pattern = self.premium_pattern * within(paying, self.years)
        return replace(self, premium_years=paying, premium_pattern=pattern)

    def death_rates(self, table: MortalityTable, multiplier: ArrayLike = 1.0) -> Floats:
        """q by policy year. Lifelong cover closes a table that ends below 1."""
        rates = self._unmultiplied(table)
        return np.where(rates == 1, 1.0, np.minimum(rates * np.asarray(multiplier), 1.0))

    def _unmultiplied(self, table: MortalityTable) -> Floats:
        return _table_rates(self, table)


@lru_cache(maxsize=16)
def _table_rates(contract: Contract, table: MortalityTable) -> Floats:
    """q before any multiplier. Pricing asks for them under many multipliers."""
    ages, in_cover = contract.ages, contract.in_cover
    rates = (table.closed() if contract.lifelong else table).rates(ages, contract.years)
    table.refuse_gaps(ages[:, None], np.arange(contract.years) + 1, np.isnan(rates) & in_cover)
    outside = np.isnan(rates[:, 0]) | (ages > table.last_age)
    if outside.any():
        raise Refusal(
            "age {age} is not in {table}, which runs from age {first} to {last}",
            age=ages[outside.argmax()],
            table=table.name,
            first=table.first_age,
            last=table.last_age,
            argument="ages",
        )
    missing = (np.isnan(rates) & in_cover).any(axis=1)
    if not contract.lifelong:
        missing |= ages + contract.cover_years > table.last_age + 1
    if missing.any():
        row = int(missing.argmax())
        raise Refusal(
            "{years} years of cover from age {age} do not fit {table}, which runs from age {first} "
            "to {last}",
            years=contract.cover_years[row],
            age=ages[row],
            table=table.name,
            first=table.first_age,
            last=table.last_age,
            argument="term",
        )
    return np.where(in_cover, rates, 0.0)
