"""Guaranteed values, by policy year, at the end of that year."""

from dataclasses import dataclass

import numpy as np

from ._arrays import ByYear, Floats, Ints, by_year, ratio, tail_sums
from ._reserves import Reserves

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False, kw_only=True)
class PaidUp:
    sum_assured: Floats
    """The share of the remaining cover that goes on with no more premiums: at most 1."""
    endowment: Floats
    """The pure endowment, at the end of the term, that the rest of the value buys."""


@dataclass(frozen=True, eq=False, kw_only=True)
class ExtendedTerm:
    years: Ints
    """The whole years for which the full death benefit goes on."""
    days: Ints
    """The further whole days, of a year of 365."""
    endowment: Floats
    """The pure endowment, at the end of the term, that the rest of the value buys."""


def scaled_surrender(reserves: Reserves, scale: ByYear) -> Floats:
    """R as a share of the terminal reserve by policy year, and never negative."""
    closing = np.maximum(reserves.terminal_reserve[:, 1:], 0.0)
    return closing * by_year(scale, closing.shape[1])


def graded_surrender(reserves: Reserves) -> Floats:
    """R by the graded rule: nothing for two years, then 75% of the reserve.

    On term plans it stays at 75%, and is nothing with under ten years of premiums. On others
    it rises in a straight line to 100% by the end of the premiums, or by year 20.
    """
    contract = reserves.contract
    year = np.arange(1, contract.years + 1)
    paying = contract.premium_years[:, None]
    if contract.lifelong or contract.survival_benefit.any():
        flat_until = np.clip(paying - 10, 3, 10)
        full_from = np.maximum(flat_until + 1, np.minimum(paying, 20))
        share = 0.75 + 0.25 * np.clip((year - flat_until) / (full_from - flat_until), 0, 1)
    else:
        share = np.where(paying >= 10, 0.75, 0.0)
    return np.where(year > 2, share * scaled_surrender(reserves, 1.0), 0.0)


def adjusted_premium_surrender(reserves: Reserves, first_year_expense: float) -> Floats:
    """R as the benefits less premiums that also repay an expense at issue, and never negative."""
    single, annuity = reserves.single_premium, reserves.premium_annuity
    adjusted = (single[:, :1] + first_year_expense) / annuity[:, :1]
    return np.maximum(single - adjusted * annuity, 0.0)[:, 1:]


def paid_up(reserves: Reserves, surrender_value: Floats) -> PaidUp:
    """What each surrender value buys as a single premium for the remaining cover."""
    single = reserves.single_premium[:, 1:]
    return PaidUp(
        sum_assured=np.minimum(ratio(surrender_value, single), 1.0),
        endowment=_endowment(reserves, surrender_value - single),
    )


def extended_term(reserves: Reserves, surrender_value: Floats) -> ExtendedTerm:
    """How long each surrender value pays for the plan's own death benefits.

    Where no death benefit remains there is no such option, and all three values are 0.
    """
    contract, discount = reserves.contract, reserves.pure_endowment
    # All in money of the issue date: the cost of each year's cover, and of all years after each.
    cost = discount[:, :-1] * reserves.death_rates * contract.death_benefit
    cost = np.pad(cost / (1 + reserves.basis.interest), ((0, 0), (0, 1)))
    later = tail_sums(cost)
    offered = (later[:, 1:] > 0) & (surrender_value > 0)
    unbought = later[:, 1:] - surrender_value * discount[:, 1:] * (1 + _ROUNDING)

    reached = (later[:, None, :] >= unbought[:, :, None]).sum(axis=2) - 1
    end = np.minimum(reached, contract.cover_years[:, None])
    spare = np.take_along_axis(later, end, axis=1) - unbought
    days = np.floor(365 * ratio(spare, np.take_along_axis(cost, end, axis=1))).astype(np.int64)
    excess = surrender_value - ratio(later[:, 1:], discount[:, 1:])
    return ExtendedTerm(
        years=(end - np.arange(1, contract.years + 1)) * offered,
        days=np.clip(days, 0, 364) * offered,
        endowment=_endowment(reserves, excess) * offered,
    )


def _endowment(reserves: Reserves, excess: Floats) -> Floats:
    contract, discount = reserves.contract, reserves.pure_endowment
    maturity = contract.maturity_years[:, None]
    price = ratio(np.take_along_axis(discount, maturity, axis=1), discount[:, 1:])
    buys = (excess > _ROUNDING) & (np.arange(1, contract.years + 1) <= maturity)
    return np.where(buys, ratio(excess, price), 0.0)
