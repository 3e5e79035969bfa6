"""The plans that a close prices, and the tariff that each now has on sale."""

from collections.abc import Mapping

import numpy as np

from tarifa.evidence.proposal import Proposal
from tarifa.products.basis import missing
from tarifa.products.lives import priced_by, risk_classes
from tarifa.products.pricer import Pricer
from tarifa.products.product import Floats, Product
from tarifa.products.stored import read_bases
from tarifa.products.tables import mortality_tables, own_tables
from tarifa.schema.inputs import TARIFFS
from tarifa.schema.pricing import RATES
from tarifa.warehouse.build import Build, SkipStep

from .skips import NO_PLANS


def pricers(build: Build, basis_name: str = "pricing") -> tuple[list[Pricer], list[str]]:
    """One for each plan and class, and why any plan that asks for a price has none."""
    if not build.company.plans:
        raise SkipStep(NO_PLANS)
    company = build.company
    tables = mortality_tables(build.connection) | own_tables(build.connection)
    bases, found, unpriced = read_bases(build.connection, basis_name), [], []
    for code, plan in company.plans.items():
        if plan.pricing is None:
            continue
        basis = bases[code]
        if reason := missing(basis):
            unpriced.append(f"{code} is not priced: {reason}")
            continue
        products = [
            Product.of(company, code, tables, risk) for risk in risk_classes(*rated_by(build, code))
        ]
        found += [Pricer.new(product, basis, tables) for product in products]
    if not found:
        raise SkipStep("; ".join(unpriced) or "no plan has a pricing section")
    return found, unpriced


def current_premium(build: Build, product: Product, old: Pricer) -> Floats:
    """Per unit: from the narrowest row of `tariffs`, or else from the `current` section, or NaN."""
    rows = build.records(
        f"""select age, premium from {TARIFFS} where plan = $1
        and (sex is null or sex = $2) and (smoker is null or smoker = $3)
        order by sex is not null, smoker is not null""",
        product.code,
        *product.risk,
    )
    listed = {row["age"]: row["premium"] / 1000 for row in rows}
    premium = np.array([listed.get(age, np.nan) for age in product.plan.issue_ages])
    if np.isnan(premium).any() and not missing(old.basis):
        return np.where(np.isnan(premium), old.premium, premium)
    return premium


def on_sale(build: Build, product: Product) -> Floats:
    """The current premium per unit, as `pricing.rates` has it."""
    rows = build.frame(
        f"""select current_premium from {RATES} where plan = ?
        and sex is not distinct from ? and smoker is not distinct from ? order by age""",
        product.code,
        *product.risk,
    )
    return rows["current_premium"].to_numpy(dtype=float) / 1000


def on_prior(pricer: Pricer, proposals: Mapping[str, Proposal]) -> Pricer:
    return Pricer.current(pricer.product, proposals[pricer.product.code].prior, pricer.tables)


def rated_by(build: Build, code: str) -> tuple[bool, bool]:
    """Whether the plan, or its tariff on sale, tells lives apart by sex and by smoker status."""
    (listed,) = build.records(
        f"select count(sex) > 0 as sex, count(smoker) > 0 as smoker from {TARIFFS} where plan = ?",
        code,
    )
    by_sex, by_smoker = priced_by(build.company.plans[code])
    return by_sex or listed["sex"], by_smoker or listed["smoker"]
