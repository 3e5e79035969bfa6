"""The five pricing methods. Each is a profit test, solved for the premium that meets a target."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints, floats
from ._errors import Refusal
from ._profit import ProfitTest

PricingMethod = Literal["loading", "cammack", "jenkins", "hoskins", "anderson"]


# Each is also the key of its translations.
_ALL_SPENT = Refusal("expenses and the profit share take the whole premium").key
_NOT_NEEDED = Refusal("the target is met without a positive premium").key
_TOO_LARGE = Refusal("the premium is too large to compute").key


@dataclass(frozen=True)
class ProfitCharge:
    """The yearly charge `U = on_funds (P + V_{t-1}) + on_risk (S - V_t)`, on those who live."""

    on_funds: float = 0.01
    on_risk: float = 0.001


@dataclass(frozen=True, kw_only=True)
class ProfitTarget:
    """The value at issue that profits must reach. The parts add up."""

    per_unit: float = 0.0
    """An amount per unit of sum assured."""
    premium_share: float = 0.0
    """A share of the value of the premiums."""
    yearly_charge: ProfitCharge | None = None
    reserve_share: float | None = None
    """Hoskins's k: an asset share at the horizon of `(1 + k) max(R, V)`."""
    internal_rate: float | None = None
    """The rate at which the profits are valued. Alone, it is a target rate of return."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PremiumEquation:
    """`G = (benefits + expenses + profit) / annuity`, with one value of each for each issue age."""

    ages: Ints
    benefits: Floats
    """The value of claims, surrenders, dividends, survival payments and the reserves held."""
    expenses: Floats
    """The value of the expenses per unit of sum assured, less the policy fees."""
    profit: Floats
    """The part of the target that does not depend on the premium."""
    annuity: Floats
    """The value of a premium of 1, less the expenses, refunds and profit that are shares of it."""

    @property
    def faults(self) -> list[str | None]:
        """For each issue age, why there is no premium, or None."""
        return [
            _ALL_SPENT
            if not annuity > 1e-12
            else _NOT_NEEDED
            if not needed > 0
            else _TOO_LARGE
            if not np.isfinite(needed)
            else None
            for annuity, needed in zip(self.annuity.tolist(), self._needed.tolist(), strict=True)
        ]

    @property
    def solution(self) -> Floats:
        """G, or NaN at the ages that have a fault."""
        needed = self._needed
        sound = (self.annuity > 1e-12) & (needed > 0) & np.isfinite(needed)
        return np.where(sound, needed / np.where(sound, self.annuity, 1.0), np.nan)

    @property
    def premium(self) -> Floats:
        """G. It raises unless every age has a positive, finite one."""
        for age, fault in zip(self.ages, self.faults, strict=True):
            if fault == _ALL_SPENT:
                raise Refusal(
                    "at age {age}, expenses and the profit share take the whole premium",
                    age=age,
                    argument="target",
                )
            if fault == _NOT_NEEDED:
                raise Refusal(
                    "at age {age}, the target is met without a positive premium",
                    age=age,
                    argument="target",
                )
            if fault == _TOO_LARGE:
                raise Refusal(
                    "at age {age}, the premium is too large to compute", age=age, argument="target"
                )
        return self._needed / self.annuity

    def surplus(self, premium: ArrayLike) -> Floats:
        """By how much this premium's profit passes the target."""
        return floats(premium) * self.annuity - self._needed

    @property
    def _needed(self) -> Floats:
        return self.benefits + self.expenses + self.profit


def price(
    test: ProfitTest,
    method: PricingMethod = "anderson",
    target: ProfitTarget | None = None,
    horizon: int | None = 20,
) -> PremiumEquation:
    """The equation of the premium that meets `target` by this method.

    `anderson` takes the test as it is. The others discount at the rate earned: `hoskins` also
    funds the larger of the reserve and the surrender value at the horizon; `jenkins` has no
    horizon; `cammack` has no lapses either; and `loading` is Cammack's on the technical basis.
    """
    if method not in get_args(PricingMethod):
        raise Refusal("unknown pricing method {name!r}", name=method, argument="method")
    if horizon is not None and horizon < 1:
        raise Refusal("the horizon must be a year or more", argument="horizon")
    target, experience, basis = target or ProfitTarget(), test.experience, test.reserves.basis
    if method == "anderson":
        return _equation(test, target, horizon)
    if method == "hoskins":
        target = replace(target, reserve_share=target.reserve_share or 0.0)
    else:
        horizon = None
    if method in ("cammack", "loading"):
        experience = replace(experience, lapse=0.0, paid_up_lapse=0.0)
    if method == "loading":
        experience = replace(
            experience,
            table=basis.table,
            mortality_multiplier=basis.mortality_multiplier,
            selection=(),
            interest=basis.interest,
            claim_interest="none",
        )
    if experience is not test.experience or test.discount_rate is not None:
        test = replace(test, experience=experience, discount_rate=None)
    return _equation(test, target, horizon)


def average_cover(test: ProfitTest, horizon: int | None = None) -> Floats:
    """The death benefit of each issue age, averaged over the years with the weights F."""
    benefit = test.contract.death_benefit
    return test._value(benefit, horizon) / test._value(np.ones_like(benefit), horizon)


def _equation(test: ProfitTest, target: ProfitTarget, horizon: int | None) -> PremiumEquation:
    if target.internal_rate is not None:
        # The premium is still linear at a known rate, so no root needs finding.
        test = replace(test, discount_rate=target.internal_rate)
    expenses = test._value(test._yearly(test.experience.unit_expense) - test._fees, horizon)
    kept = test._margin - target.premium_share * test.contract.premium_pattern
    return PremiumEquation(
        ages=test.contract.ages,
        benefits=test._value(test._outgo, horizon) - expenses,
        expenses=expenses,
        profit=target.per_unit + _charges(test, target, horizon) + _fund(test, target, horizon),
        annuity=test._value(kept, horizon),
    )


def _charges(test: ProfitTest, target: ProfitTarget, horizon: int | None) -> Floats:
    charge, reserve = target.yearly_charge, test.reserves.terminal_reserve
    if charge is None:
        return np.zeros(reserve.shape[0])
    yearly = charge.on_funds * (test.reserves.net_premium + reserve[:, :-1])
    yearly += charge.on_risk * (test.contract.death_benefit - reserve[:, 1:])
    return test._value(yearly * (1 - test.death_rates) / test._growth, horizon)


def _fund(test: ProfitTest, target: ProfitTarget, horizon: int | None) -> Floats | float:
    """The value at issue of what the asset share must hold beyond the reserve."""
    if target.reserve_share is None:
        return 0.0
    reserve = test.reserves.terminal_reserve[:, 1:]
    beyond = (1 + target.reserve_share) * np.maximum(test.surrender_value, reserve) - reserve
    value: Floats = (test._discounted[:, 1:] * beyond * test._last_year(horizon)).sum(axis=1)
    return value
