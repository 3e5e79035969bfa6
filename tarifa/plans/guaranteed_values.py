"""A product's table of values. Each array is by issue age and policy year, per thousand."""

import numpy as np

from tarifa import actuarial

from .product import Floats, Product


def guaranteed_values(product: Product) -> dict[str, Floats]:
    """For a plan with a fund, these leave the fund out."""
    contract, reserves, surrender = product.contract, product.reserves, product.surrender_value
    # A unit-linked policy that stops paying puts its value in the fund, and keeps no cover.
    buying = surrender * (product.plan.kind != "unit_linked")
    paid_up = actuarial.paid_up(reserves, buying)
    extended = actuarial.extended_term(reserves, buying * (not product.plan.refund_on_death))
    per_unit = {
        "death_benefit": contract.death_benefit,
        "survival_benefit": contract.survival_benefit[:, 1:],
        "net_premium": reserves.net_premium,
        "initial_reserve": reserves.initial_reserve,
        "mean_reserve": reserves.mean_reserve,
        "terminal_reserve": reserves.terminal_reserve[:, 1:],
        "surrender_value": surrender,
        "paid_up_sum": paid_up.sum_assured,
        "paid_up_endowment": paid_up.endowment,
        "extended_endowment": extended.endowment,
        "initial_single_premium": (reserves.single_premium - contract.survival_benefit)[:, :-1],
        "single_premium": reserves.single_premium[:, 1:],
    }
    return per_thousand(per_unit) | {
        "death_rate": reserves.death_rates,
        "premium_pattern": contract.premium_pattern,
        "extended_years": extended.years.astype(np.float64),
        "extended_days": extended.days.astype(np.float64),
    }


def fund_values(product: Product, returns: Floats) -> dict[str, Floats]:
    """The whole values of a variable or unit-linked plan. An unknown return is NaN."""
    linked = product.plan.kind == "unit_linked"
    per_unit, prices = (_unit_linked if linked else _variable)(product, returns)
    return per_thousand(per_unit) | {"fund_return": returns, "initial_price": prices}


def per_thousand(per_unit: dict[str, Floats]) -> dict[str, Floats]:
    return {name: 1000 * values for name, values in per_unit.items()}


def _variable(product: Product, returns: Floats) -> tuple[dict[str, Floats], Floats]:
    fund = product.plan.fund
    assert fund is not None
    life = actuarial.variable_life(product.reserves, returns, floor=fund.floor)
    face, nothing = life.face[:, 1:], np.zeros_like(life.death_benefit)
    paid_up = actuarial.paid_up(product.reserves, product.surrender_value)
    return {
        "initial_face": life.face[:, :-1],
        "face": face,
        "initial_fund": nothing,
        "fund": nothing,
        "death_benefit": life.death_benefit,
        "reserve": life.reserve[:, 1:],
        "surrender_value": face * product.surrender_value,
        "paid_up_sum": face * paid_up.sum_assured,
        "floor_cost": life.floor_cost,
    }, life.paid_up_growth[:, :-1] if fund.paid_up == "variable" else nothing + 1


def _unit_linked(product: Product, returns: Floats) -> tuple[dict[str, Floats], Floats]:
    contract = product.contract
    fund, ones = actuarial.unit_fund(contract, returns), np.ones_like(contract.death_benefit)
    surrender = fund[:, 1:] + product.surrender_value
    return {
        "initial_face": ones,
        "face": ones,
        "initial_fund": (fund + contract.survival_benefit)[:, :-1],
        "fund": fund[:, 1:],
        "death_benefit": fund[:, 1:] + contract.death_benefit,
        "reserve": fund[:, 1:] + product.reserves.terminal_reserve[:, 1:],
        "surrender_value": surrender,
        "paid_up_sum": surrender,
        "floor_cost": 0 * ones,
    }, np.append(1.0, np.cumprod(1 + returns)[:-1])
