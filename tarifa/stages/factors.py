"""Stage 6: reserve factors by plan, age and policy year. SQL joins the policies to them."""

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.schema.results import FACTORS
from tarifa.warehouse.build import Build, SkipStep

from .market import mortality_tables
from .products import Floats, Product, products
from .skips import NO_PLANS

_TOLERANCE = 1e-9
"""Per unit of sum assured: far above rounding error, far below a cent on any policy."""


def write_factors(build: Build) -> None:
    with build.step(FACTORS):
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        for product in products(build.company, mortality_tables(build)):
            table = product.basis.table
            if product.contract.lifelong and not table.is_closed:
                build.warn(
                    FACTORS,
                    f"{table.name} ends below 1, so lifelong cover closes it at {table.last_age}.",
                )
            build.append(FACTORS, _rows(product))


def fackler_failures(build: Build) -> int:
    """How many of the factors, as stored, break the recursion from one year to the next."""
    failures = 0
    for product in products(build.company, mortality_tables(build)):
        contract = product.contract
        rows = build.frame(f"from {FACTORS} where plan = ? order by age, policy_year", product.code)
        premium, closing = np.zeros((2, *contract.in_cover.shape))
        premium[contract.in_cover] = rows["net_premium"] / 1000
        closing[contract.in_cover] = rows["terminal_reserve"] / 1000
        reserve = np.pad(closing, ((0, 0), (1, 0)))
        residual = actuarial.fackler_residual(contract, product.basis, premium, reserve)
        failures += int(np.count_nonzero(~(np.abs(residual) < _TOLERANCE)))
    return failures


def _rows(product: Product) -> pd.DataFrame:
    contract, reserves = product.contract, product.reserves
    paid = contract.survival_benefit[:, :-1]
    per_unit: dict[str, Floats] = {
        "net_premium": reserves.net_premium,
        "initial_reserve": reserves.terminal_reserve[:, :-1] - paid + reserves.net_premium,
        "terminal_reserve": reserves.terminal_reserve[:, 1:],
        "surrender_value": product.surrender_value,
        "paid_up_sum": product.paid_up_sum,
        "initial_single_premium": reserves.single_premium[:, :-1] - paid,
        "single_premium": reserves.single_premium[:, 1:],
    }
    columns = {name: 1000.0 * values for name, values in per_unit.items()} | _expenses(product)
    rows, years = np.nonzero(contract.in_cover)
    frame = pd.DataFrame({name: values[rows, years] for name, values in columns.items()})
    return frame.assign(plan=product.code, age=contract.ages[rows], policy_year=years + 1)


def _expenses(product: Product) -> dict[str, Floats]:
    """Per unit of yearly loading, whose value at issue is spent evenly over the whole cover."""
    reserves = product.reserves
    loadings, cover = reserves.premium_annuity, reserves.cover_annuity
    yearly_cost = loadings[:, :1] / cover[:, :1]
    staying = 1 - product.basis.death_rates(product.contract)
    return {
        "survival": np.pad(staying, ((0, 0), (1, 0)), constant_values=1).cumprod(axis=1),
        "initial_costs": yearly_cost * (cover[:, :-1] - 1),
        "terminal_costs": yearly_cost * cover[:, 1:],
        "initial_loadings": loadings[:, :-1] - product.contract.premium_pattern,
        "terminal_loadings": loadings[:, 1:],
    }
