"""The ledger of one cohort, with reinsurance, and with claims costed at the year's end."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import ByYear, Floats, column, ratio
from ._profit import ProfitTest


@dataclass(frozen=True, eq=False, kw_only=True)
class CohortLedger:
    """By policy year. From `premium` to `reserve`, for one policy in force at the year's start."""

    policies: Floats
    """l: in force at the year's start."""
    premium: Floats
    commission: Floats
    reinsurance_premium: Floats
    expenses: Floats
    invested_premium: Floats
    """The premium less those three, with a year's interest."""
    retained_mortality: Floats
    """The amount at risk of the deaths, less the reinsurer's share."""
    reserves_on_death: Floats
    """The rest of their benefit. The classic layout leaves it out."""
    surrenders: Floats
    other_costs: Floats
    """Dividends, refunds, and the expenses of deaths and lapses."""
    invested_reserve: Floats
    """The opening reserve less any survival payment, with a year's interest."""
    reserve: Floats
    """V, for each policy still in force at the year's end."""
    profit: Floats
    """Of the whole cohort, at the year's end."""
    profit_share: Floats
    """Of the cohort's premiums; NaN in a year with none."""
    fund: Floats
    """The cohort's profits so far, with interest."""
    fund_change: Floats


def cohort_ledger(
    test: ProfitTest,
    premium: ArrayLike,
    *,
    commission: ByYear = 0.0,
    reinsured_share: float = 0.0,
    reinsurance_rates: ByYear = 0.0,
    radix: float = 10_000,
    classic: bool = False,
) -> CohortLedger:
    """`commission` is the part of the experience's premium expense that is shown apart.

    The reinsurer takes its share of any positive amount at risk, at `reinsurance_rates` per unit.
    The `classic` layout charges deaths the amount at risk alone, so their reserves show as profit.
    """
    contract, experience, q, growth = test.contract, test.experience, test.death_rates, test._growth
    opening = test.reserves.terminal_reserve[:, :-1] - contract.survival_benefit[:, :-1]
    reserve = test.reserves.terminal_reserve[:, 1:]
    at_risk = contract.death_benefit - reserve
    ceded = reinsured_share * np.maximum(at_risk, 0.0)

    paid = column(premium) * contract.premium_pattern
    agents = paid * test._yearly(commission)
    spent = paid * test._yearly(experience.premium_expense) + test._yearly(experience.unit_expense)
    spent = spent * contract.in_cover
    paid = paid + test._fees
    reinsurance = ceded * test._yearly(reinsurance_rates)
    surrenders = test.lapse_rates * test.surrender_value
    other = q * (test._claim - contract.death_benefit + column(premium) * test._refund)
    other += (test._surrenders + test._dividends) * growth * contract.in_cover - surrenders
    income = {
        "invested_premium": (paid - spent - reinsurance) * growth,
        "invested_reserve": opening * growth * contract.in_cover,
    }
    outgo = {
        "retained_mortality": q * (at_risk - ceded),
        "reserves_on_death": q * reserve * (not classic),
        "surrenders": surrenders,
        "other_costs": other,
    }

    policies = radix * test.in_force[:, :-1] * contract.in_cover
    profit = policies * (sum(income.values()) - sum(outgo.values()) - test._staying * reserve)
    accumulation = np.cumprod(growth, axis=-1)
    fund = np.cumsum(profit / accumulation, axis=1) * accumulation * contract.in_cover
    return CohortLedger(
        policies=policies,
        premium=paid,
        commission=agents,
        reinsurance_premium=reinsurance,
        expenses=spent - agents,
        reserve=reserve,
        profit=profit,
        profit_share=ratio(profit, policies * paid, otherwise=np.nan),
        fund=fund,
        fund_change=np.diff(fund, axis=1, prepend=0.0) * contract.in_cover,
        **income,
        **outgo,
    )
