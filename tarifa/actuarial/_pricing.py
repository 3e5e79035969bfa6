"""Anderson's method: the premium whose book profits, valued at issue, meet a target.

Each year opens with its premium and expenses and closes with its lapses; deaths are at mid-year.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import ByYear, Floats, by_year, floats, ratio, within
from ._contracts import Contract
from ._errors import ActuarialError
from ._reserves import Reserves
from ._tables import MortalityTable


@dataclass(frozen=True, kw_only=True)
class Experience:
    """What the office expects to happen. Lists are by policy year and run on with their last
    value, except `selection`, which is 1 after its last."""

    table: MortalityTable
    interest: ByYear
    mortality_multiplier: float = 1.0
    selection: tuple[float, ...] = ()
    lapse: ByYear = 0.0
    paid_up_lapse: float = 0.0
    """The lapse rate from the last year of premiums on."""
    premium_expense: ByYear = 0.0
    """c: a share of the premium, commission included."""
    unit_expense: ByYear = 0.0
    """g: per unit of sum assured, for the whole cover."""
    claim_expense: ByYear = 0.0
    """Per unit of sum assured, on each death."""

    def decrements(self, contract: Contract) -> tuple[Floats, Floats]:
        """q and w by policy year. Nobody lapses in the last year, and q + w never passes 1."""
        years = contract.years
        selection = by_year((*self.selection, 1.0), years)
        deaths = contract.death_rates(self.table, selection * self.mortality_multiplier)
        owes_premium = within(contract.premium_years - 1, years)
        lapses = np.where(owes_premium, by_year(self.lapse, years), self.paid_up_lapse)
        return deaths, np.minimum(lapses * within(contract.cover_years - 1, years), 1 - deaths)


@dataclass(frozen=True, kw_only=True)
class ProfitTarget:
    """The value at issue that profits must reach. The parts add up."""

    per_unit: float = 0.0
    """An amount per unit of sum assured."""
    premium_share: float = 0.0
    """A share of the value of the premiums."""


@dataclass(frozen=True, eq=False)
class ProfitTest:
    """A plan's book profits, which are linear in its premium G: `G * margin - outgo`."""

    contract: Contract
    weights: Floats
    """F, by policy year: the chance of being in force at its start, discounted to issue."""
    margin: Floats
    """H (1 - c), by policy year."""
    outgo: Floats
    """Claims, surrenders, unit expenses and the growth of the reserve, at the year's start."""

    def book_profits(self, premium: ArrayLike) -> Floats:
        """B, by policy year, for each policy in force at its start."""
        return np.reshape(floats(premium), (-1, 1)) * self.margin - self.outgo

    def profit(self, premium: ArrayLike, horizon: int | None = None) -> Floats:
        """The value at issue of the book profits of the first `horizon` years, or of all."""
        return self._value(self.book_profits(premium), horizon)

    def target(
        self, premium: ArrayLike, target: ProfitTarget, horizon: int | None = None
    ) -> Floats:
        """The profit that the target asks of this premium."""
        premiums = floats(premium) * self._value(self.contract.premium_pattern, horizon)
        return target.per_unit + target.premium_share * premiums

    def premium(self, target: ProfitTarget, horizon: int | None = None) -> Floats:
        """G, for each issue age: the premium whose profit equals the target."""
        kept = self._value(
            self.margin - target.premium_share * self.contract.premium_pattern, horizon
        )
        premium = ratio(self._value(self.outgo, horizon) + target.per_unit, kept)
        for sound, fault in [
            (kept > 0, "expenses and the profit share take the whole premium"),
            (premium > 0, "the target is met without a positive premium"),
        ]:
            if not sound.all():
                raise ActuarialError(f"at age {self.contract.ages[sound.argmin()]}, {fault}")
        return premium

    def _value(self, yearly: Floats, horizon: int | None) -> Floats:
        value: Floats = (self.weights * yearly)[:, :horizon].sum(axis=1)
        return value


def profit_test(
    contract: Contract,
    reserves: Reserves,
    experience: Experience,
    *,
    surrender_value: Floats | float = 0.0,
    discount_rate: float | None = None,
) -> ProfitTest:
    """Project the plan on `experience`, holding `reserves` from its technical basis.

    Profits are discounted at `discount_rate`, by default the rate earned.
    """
    years, reserve = contract.years, reserves.terminal_reserve
    deaths, lapses = experience.decrements(contract)
    staying = 1 - deaths - lapses
    interest = by_year(experience.interest, years)

    claim = contract.death_benefit + by_year(experience.claim_expense, years)
    at_year_end = (
        deaths * claim * (1 + interest / 2) + lapses * surrender_value + staying * reserve[:, 1:]
    )
    opening = reserve[:, :-1] - contract.survival_benefit[:, :-1]
    outgo = by_year(experience.unit_expense, years) + at_year_end / (1 + interest) - opening

    weights = np.ones_like(staying)
    discount = 1 + (interest if discount_rate is None else discount_rate)
    weights[:, 1:] = np.cumprod(staying / discount, axis=1)[:, :-1]
    return ProfitTest(
        contract,
        weights=weights * contract.in_cover,
        margin=contract.premium_pattern * (1 - by_year(experience.premium_expense, years)),
        outgo=outgo * contract.in_cover,
    )
