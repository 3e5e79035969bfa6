"""Reserve factors by plan, age and policy year. SQL joins the policies to them."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from tarifa import actuarial
from tarifa.load.missing_inputs import NO_PLANS
from tarifa.messages import tr
from tarifa.plans.arrow_rows import Rows, arrays, batches, by_year, rows
from tarifa.plans.guaranteed_values import guaranteed_values
from tarifa.plans.product import Floats, Product
from tarifa.warehouse.build import Build, SkipStep
from tarifa.warehouse.large_writes import large_writes

from .factor_tables import COMMUTATION, FACTORS
from .products import products_in_use

_TOLERANCE = 1e-9
"""Of the largest benefit: far above rounding error, far below a cent on any policy."""
_CHECKED_TOGETHER = 400
"""Products whose stored factors are read at once."""


def write_factors(build: Build) -> None:
    with build.step(FACTORS, COMMUTATION):
        if not build.company.plans:
            raise SkipStep(str(NO_PLANS))
        warnings = []
        with large_writes(build) as append, batches(append, in_background=True) as add:
            for product in products_in_use(build):
                table = product.reserves.basis.table
                if product.contract.lifelong and not table.is_closed:
                    warnings.append(
                        tr(
                            "Table {table} ends at age {age} with a death rate below 1. For "
                            "lifelong cover, all who are still alive are taken to die at that age. "
                            "If the table has later ages, add them to its file.",
                            table=table.name,
                            age=table.last_age,
                        )
                    )
                add(FACTORS, _rows(product))
                for part in () if any(product.own_terms) else _commutation(product):
                    add(COMMUTATION, part)
        for warning in dict.fromkeys(warnings):
            build.warn(FACTORS, warning)


def fackler_failures(build: Build) -> int:
    """How many of the factors, as stored, break the recursion from one year to the next."""
    failures, products = 0, products_in_use(build)
    while some := list(islice(products, _CHECKED_TOGETHER)):
        stored = _stored(build, sorted({product.code for product in some}))
        failures += sum(_failures(each, stored[each.code, each.key]) for each in some)
    return failures


def _stored(build: Build, codes: list[str]) -> dict[tuple[str, str], Floats]:
    """By plan and class: each factor's age, net premium and terminal reserve, as three rows."""
    found = build.frame(
        f"""select plan, risk_class, age, net_premium, terminal_reserve from {FACTORS}
        where plan in (select unnest(?::varchar[])) order by age, policy_year""",
        codes,
    )
    values = found[["age", "net_premium", "terminal_reserve"]].to_numpy(float, na_value=np.nan).T
    places: dict[Any, Any] = found.groupby(["plan", "risk_class"]).indices
    return {key: values[:, own] for key, own in places.items()}


def _failures(product: Product, stored: Floats) -> int:
    contract = product.contract
    premium, closing = np.zeros((2, *contract.in_cover.shape))
    own = stored[1:, np.isin(stored[0], contract.ages)] / 1000
    premium[contract.in_cover], closing[contract.in_cover] = own
    reserve = np.pad(closing, ((0, 0), (1, 0)))
    residual = actuarial.fackler_residual(contract, product.reserves.basis, premium, reserve)
    size = max(1.0, contract.death_benefit.max(), contract.survival_benefit.max())
    return int(np.count_nonzero(~(np.abs(residual) < _TOLERANCE * size)))


def _rows(product: Product) -> Rows:
    contract = product.contract
    spans = {
        "risk_class": product.key,
        **dict(zip(("own_term", "own_premium_term"), product.own_terms, strict=True)),
        "initial_surrender_value": 1000 * _initial_surrender_value(product),
        "cover_years": contract.cover_years[:, None],
        "premium_years": contract.premium_years[:, None],
        "initial_survival_benefit": 1000 * contract.survival_benefit[:, :-1],
    }
    values = guaranteed_values(product) | _discounts(product) | _expenses(product)
    return by_year(product, spans | values | _refund(product))


def _refund(product: Product) -> dict[str, Any]:
    """The factors refund net premiums. From these, SQL adds the rest of a policy's own premium."""
    if (values := product.refund_reserves) is None:
        return {}
    return {
        "refunded_premium": 1000 * product.reserves.level_premium[:, None],
        "refund_death_benefit": values.contract.death_benefit,
        "refund_net_premium": values.net_premium,
        "refund_initial_reserve": values.initial_reserve,
        "refund_terminal_reserve": values.terminal_reserve[:, 1:],
    }


def _initial_surrender_value(product: Product) -> Floats:
    before = np.pad(product.surrender_value[:, :-1], ((0, 0), (1, 0)))
    return np.maximum(before - product.contract.survival_benefit[:, :-1], 0.0)


def _discounts(product: Product) -> dict[str, Any]:
    """From these, SQL values term cover to any date and a pure endowment."""
    contract, reserves = product.contract, product.reserves
    discount, maturity = reserves.pure_endowment, contract.maturity_years[:, None]
    claims = discount[:, :-1] * reserves.death_rates * contract.death_benefit
    claims /= 1 + reserves.basis.interest
    later = np.cumsum(np.pad(claims, ((0, 0), (0, 1)))[:, ::-1], axis=1)[:, ::-1]
    to_come = np.arange(contract.years) < maturity
    return {
        "initial_discount": discount[:, :-1],
        "terminal_discount": discount[:, 1:],
        "maturity_discount": np.take_along_axis(discount, maturity, axis=1) * to_come,
        "initial_claims": later[:, :-1],
        "terminal_claims": later[:, 1:],
    }


def _expenses(product: Product) -> dict[str, Any]:
    """Per unit of yearly loading, whose value at issue is spent evenly over the whole cover."""
    reserves = product.reserves
    loadings, cover = reserves.premium_annuity, reserves.cover_annuity
    yearly_cost = loadings[:, :1] / cover[:, :1]
    staying = np.pad(1 - reserves.death_rates[:, :-1], ((0, 0), (1, 0)), constant_values=1)
    return {
        "survival": staying.cumprod(axis=1),
        "initial_costs": yearly_cost * (cover[:, :-1] - 1),
        "terminal_costs": yearly_cost * cover[:, 1:],
        "initial_loadings": loadings[:, :-1] - product.contract.premium_pattern,
        "terminal_loadings": loadings[:, 1:],
    }


def _commutation(product: Product) -> Iterator[Rows]:
    basis = product.reserves.basis
    if product.contract.lifelong:
        basis = replace(basis, table=basis.table.closed())
    for age in (None, *(age for age in product.plan.issue_ages if age in basis.table.select)):
        table = basis.table if age is not None else basis.table.ultimate()
        start = table.first_age if age is None else age
        if table.gaps_in and np.isnan(table.rates(start, table.last_age + 1 - start)).any():
            continue  # the columns run to the table's end, through ages that the plan never uses
        columns = arrays(actuarial.commutation(basis, issue_age=age))
        yield rows(product, columns.pop("ages"), columns | {"issue_age": age})
