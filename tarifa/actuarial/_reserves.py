"""Net premiums and terminal reserves. Premiums fall at the start of a year, deaths at its end."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ._arrays import Floats, Ints, floats, ratio
from ._contracts import Contract, LevelKind, level_contract
from ._errors import ActuarialError
from ._tables import MortalityTable

ReserveMethod = Literal[
    "net_level", "full_preliminary_term", "commissioners", "canadian", "mexican"
]


@dataclass(frozen=True)
class TechnicalBasis:
    """The table and interest rate on which a plan is valued for its whole life."""

    table: MortalityTable
    interest: float
    mortality_multiplier: float = 1.0

    def __post_init__(self) -> None:
        if not (self.interest > -1 and self.mortality_multiplier >= 0):
            raise ActuarialError("interest must be above -100% and the multiplier not negative")

    def death_rates(self, contract: Contract) -> Floats:
        return contract.death_rates(self.table, self.mortality_multiplier)


@dataclass(frozen=True, eq=False)
class Reserves:
    """Values at an anniversary are taken just before any survival payment due then."""

    net_premium: Floats
    """P, by policy year: the valuation premium due at its start."""
    terminal_reserve: Floats
    """V, at anniversaries 0 to n. It is not floored."""
    single_premium: Floats
    """The value of the remaining benefits, at anniversaries 0 to n."""
    premium_annuity: Floats
    """The value of the remaining premium pattern, at anniversaries 0 to n."""
    cover_annuity: Floats
    """The value of 1 at the start of each remaining year of cover, at anniversaries 0 to n."""


def reserves(
    contract: Contract, basis: TechnicalBasis, method: ReserveMethod = "net_level"
) -> Reserves:
    """Prospective reserves.

    A modified method falls back to net level where it has nothing to defer: single premiums,
    no first premium, no death benefit, or a first year that costs the whole premium.
    """
    if method not in get_args(ReserveMethod):
        raise ActuarialError(f"unknown reserve method {method!r}")
    q, v = basis.death_rates(contract), 1 / (1 + basis.interest)
    claims = v * q * contract.death_benefit
    single = _remaining_value(claims, v * (1 - q), _survival_payments(contract))
    annuity = _remaining_value(contract.premium_pattern, v * (1 - q))
    level = single[:, 0] / annuity[:, 0]

    premiums = level[:, None] * contract.premium_pattern
    if method != "net_level":
        first = contract.premium_pattern[:, 0]
        alpha = _first_year_premium(contract, basis, method, level, claims[:, 0], annuity[:, 0])
        renewals = annuity[:, 0] - first
        beta = ratio(single[:, 0] - alpha * first, renewals)
        modified = beta[:, None] * contract.premium_pattern
        modified[:, 0] = alpha * first
        applies = (renewals > 0) & (first > 0) & (claims[:, 0] < level)
        applies &= contract.death_benefit.any(axis=1)
        premiums = np.where(applies[:, None], modified, premiums)

    terminal = single - _remaining_value(premiums, v * (1 - q))
    terminal[:, 0] = 0.0
    cover = _remaining_value(contract.in_cover.astype(np.float64), v * (1 - q))
    return Reserves(premiums, terminal, single, annuity, cover)


def fackler_residual(
    contract: Contract, basis: TechnicalBasis, net_premium: Floats, terminal_reserve: Floats
) -> Floats:
    """`(V_{t-1} - E_{t-1} + P_t)(1+i) - q_t S_t - (1-q_t) V_t` by policy year: zero if sound."""
    q = basis.death_rates(contract)
    opening = terminal_reserve[:, :-1] - contract.survival_benefit[:, :-1] + net_premium
    needed = q * contract.death_benefit + (1 - q) * terminal_reserve[:, 1:]
    return np.where(contract.in_cover, opening * (1 + basis.interest) - needed, 0.0)


def _remaining_value(
    yearly: Floats, discount: Floats, at_anniversaries: Floats | None = None
) -> Floats:
    """Built backwards, so that it never divides by a survival probability that may be 0."""
    rows, years = yearly.shape
    value = np.zeros((rows, years + 1)) if at_anniversaries is None else at_anniversaries.copy()
    for year in reversed(range(years)):
        value[:, year] += yearly[:, year] + discount[:, year] * value[:, year + 1]
    return value


def _survival_payments(contract: Contract) -> Floats:
    """Lifelong cover ends with a reserve of its last death benefit, which nobody lives to draw."""
    payments = contract.survival_benefit.copy()
    if contract.lifelong:
        rows, last = np.arange(contract.ages.size), contract.cover_years
        payments[rows, last] += contract.death_benefit[rows, last - 1]
    return payments


def _first_year_premium(
    contract: Contract,
    basis: TechnicalBasis,
    method: ReserveMethod,
    level: Floats,
    first_year_cost: Floats,
    annuity: Floats,
) -> Floats:
    """alpha, never below c, the cost of the first year's cover."""
    if method == "full_preliminary_term":
        return first_year_cost
    average_benefit = contract.death_benefit.sum(axis=1) / contract.cover_years
    if method == "commissioners":
        yardstick = average_benefit * _yardstick("whole_life", contract.ages + 1, basis, 19)
        # beta - alpha = yardstick - c, with the same present value as the level premium.
        alpha = level - (yardstick - first_year_cost) * (1 - 1 / annuity)
    else:
        kind: LevelKind = "whole_life" if method == "canadian" else "endowment"
        years = None if method == "canadian" else 20
        yardstick = average_benefit * _yardstick(kind, contract.ages, basis, years)
        alpha = level - (np.minimum(level, yardstick) - first_year_cost)
    return floats(np.maximum(alpha, first_year_cost))


def _yardstick(kind: LevelKind, ages: Ints, basis: TechnicalBasis, years: int | None) -> Floats:
    """The net level premium of the plan that caps a modified method, cut at the table's end."""
    ages = np.minimum(ages, basis.table.last_age)
    remaining = basis.table.last_age + 1 - ages
    paying = remaining if years is None else np.minimum(years, remaining)
    term = None if kind == "whole_life" else paying
    plan = level_contract(kind, ages, term=term, premium_term=paying, table=basis.table)
    return reserves(plan, basis).net_premium[:, 0]
