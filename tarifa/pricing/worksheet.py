"""The workings of a premium, per thousand, by issue age and policy year."""

from dataclasses import fields

import numpy as np

from tarifa import actuarial
from tarifa.plans.guaranteed_values import per_thousand
from tarifa.plans.product import Floats


def worksheet(test: actuarial.ProfitTest, premium: Floats) -> dict[str, Floats]:
    """`test.experience` holds whole arrays, as `experience` gives them."""
    contract, expected, values = test.contract, test.experience, test.worksheet(premium)
    amounts = {
        "premium": premium[:, None] * contract.premium_pattern,
        "unit_expense": np.asarray(expected.unit_expense),
        "death_benefit": test.death_benefits(premium),
        "surrender_value": np.asarray(test.surrender_value),
        "terminal_reserve": test.reserves.terminal_reserve[:, 1:],
        **{f"value_of_{item.name}": getattr(values, item.name) for item in fields(values)},
        "book_profit": test.book_profits(premium),
        "running_profit": values.profit.cumsum(axis=1),
        "asset_share": test.asset_shares(premium),
    }
    if expected.policy_fee:
        amounts = {"policy_fee": expected.policy_fee * (contract.premium_pattern > 0)} | amounts
    return {
        "death_rate": test.death_rates,
        "lapse_rate": test.lapse_rates,
        "interest": np.asarray(expected.interest),
        "premium_expense": np.asarray(expected.premium_expense),
        "in_force": test.in_force[:, :-1],
        "weight": test.weights,
    } | per_thousand(amounts)


def equation_terms(equation: actuarial.PremiumEquation) -> dict[str, Floats]:
    amounts = {
        "premium": equation.solution,
        "benefits": equation.benefits,
        "expenses": equation.expenses,
        "profit_loading": equation.profit,
    }
    return per_thousand(amounts) | {"annuity": equation.annuity}
