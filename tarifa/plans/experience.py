"""A basis as the experience of one product, with or without a shock."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from tarifa import actuarial
from tarifa.settings import Assumed, Classes

from .basis import COSTS, Assumption, Basis, Values
from .product import Floats, Product
from .risk_classes import Tables

Shocks = Mapping[str, float]
"""Shares added to mortality, lapse and expenses; points added to interest and inflation."""
_NOTHING = Assumption((0.0,))


def experience(
    product: Product,
    basis: Basis,
    terms: Assumed,
    tables: Tables,
    shocks: Shocks,
    commission: Floats | None = None,
) -> actuarial.Experience:
    """`commission` replaces the product's, which is that of a new sale. The fee is left out."""
    years, mortality = product.contract.years, basis["mortality"]
    table, multiplier = product.rated(
        tables, str(mortality.mortality_table), mortality.classes or Classes()
    )
    lapses, costs = (1 + shocks.get(name, 0.0) for name in ("lapse", "expenses"))
    per_policy = 1 / basis["average_sum"].value[0] if "average_sum" in basis else 0.0
    thousand, policy, claim, surrender = (
        costs * basis.get(name, _NOTHING).by_year(years, shocks.get("inflation", 0.0))
        for name in (*COSTS, "surrender_expense")
    )
    commission = product.commission if commission is None else commission
    own = overheads(product, basis, commission)
    interest = basis["interest"].by_year(years) + shocks.get("interest", 0.0)
    return actuarial.Experience(
        table=table,
        mortality_multiplier=mortality.value[0] * multiplier * (1 + shocks.get("mortality", 0.0)),
        selection=_selection(basis, years),
        lapse=lapses * basis["lapse"].by_year(years),
        paid_up_lapse=lapses * basis["paid_up_lapse"].value[0],
        interest=interest,
        premium_expense=commission + own + (costs - 1) * np.maximum(own, 0.0),
        unit_expense=thousand / 1000 + policy * per_policy,
        claim_expense=claim * per_policy + floor_claims(product, interest),
        surrender_expense=surrender * per_policy,
        dividend=basis.get("dividend", _NOTHING).by_year(years) / 1000,
        dividend_on_death=bool(terms.dividend_on_death),
        premium_refund=bool(terms.premium_refund),
        claim_interest=terms.claim_interest or "simple",
    )


def improvement(basis: Basis, years: int) -> Floats:
    """What death rates are multiplied by in each year from the valuation date, at its middle."""
    left = 1 - basis.get("improvement", _NOTHING).by_year(years)
    factors: Floats = np.cumprod(left) / np.sqrt(left)
    return factors


def _selection(basis: Basis, years: int) -> Values:
    """A policy sold today has its first year of improvement in its first policy year."""
    if "improvement" not in basis:
        return basis["selection"].value
    return tuple(basis["selection"].by_year(years) * improvement(basis, years))


def overheads(product: Product, basis: Basis, commission: Floats | None = None) -> Floats:
    """The share of the premium spent on anything but commission, by policy year."""
    years = product.contract.years
    paid = product.commission if commission is None else commission
    included = basis["commission"].by_year(years) if "commission" in basis else paid
    return basis["premium_expense"].by_year(years) - included


def floor_claims(product: Product, interest: Floats) -> Floats | float:
    """What a variable plan's floor adds to each claim of a new policy, by age and policy year.

    A guarantee takes no credit for the reward of risk, so a simulated fund grows on average by no
    more than the `interest` at which claims are discounted.
    """
    fund = product.plan.fund
    if not (fund and fund.floor):
        return 0.0
    if fund.volatility is not None:
        returns = tuple(np.minimum(interest, product.fund_growth).tolist())
        return _simulated(product.reserves, returns, fund.volatility)
    face = actuarial.variable_life(product.reserves, product.fund_growth).face[:, 1:]
    return np.maximum(1 - face, 0.0) * product.contract.death_benefit


_simulated = lru_cache(maxsize=32)(actuarial.floor_shortfall)
