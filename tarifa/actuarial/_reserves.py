"""Net premiums and terminal reserves. Premiums fall at the start of a year, deaths at its end."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints, floats, ratio, remaining_value, within
from ._contracts import Contract
from ._errors import Refusal
from ._plans import PlanKind, make_contract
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
        if not (self.interest > -1 and np.all(self.mortality_multiplier >= 0)):
            raise Refusal("interest must be above -100% and the multiplier not negative")

    def death_rates(self, contract: Contract) -> Floats:
        return contract.death_rates(self.table, self.mortality_multiplier)


@dataclass(frozen=True, eq=False, kw_only=True)
class Reserves:
    """A contract's values on a technical basis.

    Values at an anniversary are taken just before any survival payment due then.
    """

    contract: Contract
    basis: TechnicalBasis
    death_rates: Floats
    """q, by policy year."""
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

    @property
    def level_premium(self) -> Floats:
        """The net level premium of each issue age, whatever the reserve method."""
        return self.single_premium[:, 0] / self.premium_annuity[:, 0]

    @property
    def initial_reserve(self) -> Floats:
        """By policy year: just after its premium and any survival payment at its start."""
        opening = self.terminal_reserve[:, :-1] - self.contract.survival_benefit[:, :-1]
        return (opening + self.net_premium) * self.contract.in_cover

    @property
    def mean_reserve(self) -> Floats:
        """By policy year: half-way from the initial reserve to the terminal one."""
        return (self.initial_reserve + self.terminal_reserve[:, 1:]) / 2

    @property
    def pure_endowment(self) -> Floats:
        """The value at issue of 1 paid on survival to anniversaries 0 to n."""
        yearly = (1 - self.death_rates) / (1 + self.basis.interest) * self.contract.in_cover
        return np.pad(yearly, ((0, 0), (1, 0)), constant_values=1).cumprod(axis=1)


def reserves(
    contract: Contract, basis: TechnicalBasis, method: ReserveMethod = "net_level"
) -> Reserves:
    """Prospective reserves.

    A modified method falls back to net level where it has nothing to defer: single premiums,
    no first premium, no death benefit, or a first year that costs the whole premium.
    """
    if method not in get_args(ReserveMethod):
        raise Refusal("unknown reserve method {name!r}", name=method, argument="method")
    q, v, pattern = basis.death_rates(contract), 1 / (1 + basis.interest), contract.premium_pattern
    claims = v * q * contract.death_benefit
    due = np.pad(np.stack([claims, pattern, contract.in_cover]), ((0, 0), (0, 0), (0, 1)))
    due[0] += _survival_payments(contract)
    single, annuity, cover = remaining_value(due, v * (1 - q))
    if not (annuity[:, 0] > 0).all():
        raise Refusal("nobody lives to pay a premium", argument="premium")

    renewal = single[:, 0] / annuity[:, 0]
    first = renewal * pattern[:, 0]
    if method != "net_level":
        cost, later = claims[:, 0] + contract.survival_benefit[:, 0], annuity[:, 0] - pattern[:, 0]
        years = ratio(annuity[:, 0], pattern[:, 0], otherwise=1.0)
        alpha = _first_year_premium(contract, basis, method, first, cost, years)
        applies = (later > 0) & (cost < first) & contract.death_benefit.any(axis=1)
        first = np.where(applies, alpha, first)
        renewal = np.where(applies, ratio(single[:, 0] - alpha, later), renewal)

    premiums, terminal = renewal[:, None] * pattern, single - renewal[:, None] * annuity
    premiums[:, 0], terminal[:, 0] = first, 0.0
    return Reserves(
        contract=contract,
        basis=basis,
        death_rates=q,
        net_premium=premiums,
        terminal_reserve=terminal,
        single_premium=single,
        premium_annuity=annuity,
        cover_annuity=cover,
    )


def with_refund(contract: Contract, basis: TechnicalBasis, years: ArrayLike) -> Contract:
    """The contract, with the premiums paid refunded, without interest, on a death in these years.

    The net premium pays for its own refund: `P = A / (annuity - value of K)`.
    """
    if contract.death_benefit.any():
        raise Refusal("a refund is for a plan with no death benefit", argument="refund_on_death")
    spans = np.full(contract.ages.shape, years, dtype=np.int64)
    refunded = np.cumsum(contract.premium_pattern, axis=1) * within(spans, contract.years)
    plain = reserves(contract, basis)
    claims = plain.pure_endowment[:, :-1] * plain.death_rates / (1 + basis.interest)
    kept = plain.premium_annuity[:, 0] - (claims * refunded).sum(axis=1)
    if not (kept > 1e-12).all():
        raise Refusal("the refund is worth all of the premiums", argument="refund_on_death")
    premium = plain.single_premium[:, 0] / kept
    return replace(contract, death_benefit=premium[:, None] * refunded, refunded_premiums=refunded)


def fackler_residual(
    contract: Contract, basis: TechnicalBasis, net_premium: Floats, terminal_reserve: Floats
) -> Floats:
    """`(V_{t-1} - E_{t-1} + P_t)(1+i) - q_t S_t - (1-q_t) V_t` by policy year: zero if sound."""
    q = basis.death_rates(contract)
    opening = terminal_reserve[:, :-1] - contract.survival_benefit[:, :-1] + net_premium
    needed = q * contract.death_benefit + (1 - q) * terminal_reserve[:, 1:]
    return np.where(contract.in_cover, opening * (1 + basis.interest) - needed, 0.0)


def longest_premium_term(
    contract: Contract, basis: TechnicalBasis, method: ReserveMethod = "net_level"
) -> int:
    """The most of the contract's years of premiums that leave no reserve negative at any age."""
    for years in range(int(contract.premium_years.max()), 1, -1):
        if (reserves(contract.paid_in(years), basis, method).terminal_reserve > -1e-12).all():
            return years
    return 1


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
    """alpha, never below c. `level` and `annuity` are for a pattern that starts at 1."""
    if method == "full_preliminary_term":
        return first_year_cost
    average_benefit = contract.death_benefit.sum(axis=1) / contract.cover_years
    if method == "commissioners":
        yardstick = average_benefit * _yardstick("whole_life", contract.ages + 1, basis, 19)
        # beta - alpha = yardstick - c, with the same present value as the level premium.
        alpha = level - (yardstick - first_year_cost) * (1 - 1 / annuity)
    else:
        kind: PlanKind = "whole_life" if method == "canadian" else "endowment"
        years = None if method == "canadian" else 20
        yardstick = average_benefit * _yardstick(kind, contract.ages, basis, years)
        alpha = level - (np.minimum(level, yardstick) - first_year_cost)
    return floats(np.maximum(alpha, first_year_cost))


def _yardstick(kind: PlanKind, ages: Ints, basis: TechnicalBasis, years: int | None) -> Floats:
    """The net level premium of the plan that caps a modified method, cut at the table's end."""
    ages = np.minimum(ages, basis.table.last_age)
    remaining = basis.table.last_age + 1 - ages
    paying = remaining if years is None else np.minimum(years, remaining)
    term = None if kind == "whole_life" else paying
    plan = make_contract(kind, ages, term=term, premium_term=paying, table=basis.table)
    return reserves(plan, basis).level_premium
