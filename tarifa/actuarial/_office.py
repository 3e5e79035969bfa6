"""The model office: each year's new business, followed through the calendar years."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import ByYear, Floats, by_year, column
from ._profit import ProfitTest


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelOffice:
    """Amounts by issue age, cohort and calendar year. Sum over axis 1 for the office's totals.

    The surplus is the premiums and interest, less the six outgoings and the reserve's increase.
    """

    policies: Floats
    """In force at the year's start, new business included."""
    premiums: Floats
    interest: Floats
    claims: Floats
    commissions: Floats
    expenses: Floats
    surrenders: Floats
    survival_payments: Floats
    """Annuities, allocations and maturities."""
    dividends: Floats
    reserve: Floats
    """At the year's end: after its lapses, or before them in the classic layout."""
    reserve_increase: Floats
    surplus: Floats


def model_office(
    test: ProfitTest,
    premium: ArrayLike,
    *,
    cohorts: ByYear,
    years: int = 13,
    average_sum: float = 1.0,
    commission: ByYear = 0.0,
    expense_multiplier: ByYear = 1.0,
    classic: bool = False,
) -> ModelOffice:
    """`cohorts` (policies sold) and `expense_multiplier` are by calendar year.

    The office earns the experience's interest, with the asset share's timing. The `classic`
    layout instead credits it on any positive cash flow and on the closing reserve.
    """
    contract, experience, q, w = test.contract, test.experience, test.death_rates, test.lapse_rates
    duration = np.arange(years) - np.arange(years)[:, None]
    running = (duration >= 0) & (duration < contract.years)

    def by_calendar(yearly: Floats) -> Floats:
        rows = np.broadcast_to(yearly, q.shape) * contract.in_cover
        return rows[:, np.clip(duration, 0, contract.years - 1)] * running

    policies = by_year(cohorts, years)[:, None] * by_calendar(test.in_force[:, :-1])

    def total(per_unit: Floats) -> Floats:
        return policies * average_sum * by_calendar(per_unit)

    paid, agents = column(premium) * contract.premium_pattern, test._yearly(commission)
    own = paid * (test._yearly(experience.premium_expense) - agents)
    multiplier = by_year(expense_multiplier, years)
    running_costs = multiplier * total(own + test._yearly(experience.unit_expense))
    claim_costs = total(q * test._yearly(experience.claim_expense))
    lapse_costs = total(w * test._yearly(experience.surrender_expense))
    claims = total(q * (test._claim + column(premium) * test._refund)) - claim_costs
    survival = total(contract.survival_benefit[:, :-1])
    cash = total(paid * (1 - agents) + test._fees) - running_costs - survival

    held = total((1 - q if classic else test._staying) * test.reserves.terminal_reserve[:, 1:])
    matured = held * by_calendar(test._last_year(None).astype(np.float64))
    opening = np.pad(held - matured, ((0, 0), (0, 0), (1, 0)))[:, :, :-1]
    on_deaths, earned = claims + multiplier * claim_costs, by_calendar(test._growth - 1)
    if classic:
        interest = earned * (np.maximum(cash - on_deaths, 0.0) + held)
    else:
        forgone = by_calendar(experience.claim_growth(contract.years) - 1)
        interest = earned * (opening + cash) - forgone * on_deaths

    premiums = total(paid + test._fees)
    outgo = {
        "claims": claims,
        "commissions": total(paid * agents),
        "expenses": running_costs + multiplier * (claim_costs + lapse_costs),
        "surrenders": total(w * test.surrender_value),
        "survival_payments": survival + matured,
        "dividends": total(test._dividends * test._growth),
        "reserve_increase": held - matured - opening,
    }
    return ModelOffice(
        policies=policies,
        premiums=premiums,
        interest=interest,
        reserve=held - matured,
        surplus=premiums + interest - sum(outgo.values()),
        **outgo,
    )
