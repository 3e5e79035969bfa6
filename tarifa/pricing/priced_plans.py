"""The plans that a close prices."""

from collections.abc import Mapping

from tarifa.assumptions.basis_rows import read_bases
from tarifa.assumptions.proposal import Proposal
from tarifa.load.missing_inputs import NO_PLANS
from tarifa.load.mortality_tables import mortality_tables
from tarifa.plans.basis import missing
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import risk_classes
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse.build import Build, SkipStep

from .pricer import FEE_NEEDS_A_SUM, Pricer
from .tariff_on_sale import Tariffs


def pricers(build: Build, basis_name: str = "pricing") -> tuple[list[Pricer], list[str]]:
    """One for each plan and class, and why any plan that asks for a price has none."""
    if not build.company.plans:
        raise SkipStep(NO_PLANS)
    company = build.company
    tables = mortality_tables(build.connection) | own_tables(build.connection)
    bases, found, unpriced = read_bases(build.connection, basis_name), [], []
    tariffs = Tariffs.read(build)
    for code, plan in company.plans.items():
        if plan.pricing is None:
            continue
        basis = bases[code]
        unsized = plan.policy_fee and "average_sum" not in basis
        if reason := missing(basis) or (FEE_NEEDS_A_SUM if unsized else None):
            unpriced.append(f"{code} is not priced: {reason}")
            continue
        products = [
            Product.of(company, code, tables, risk)
            for risk in risk_classes(*tariffs.rated_by(code, plan))
        ]
        found += [Pricer.new(product, basis, tables) for product in products]
    if not found:
        raise SkipStep("; ".join(unpriced) or "no plan has a pricing section")
    return found, unpriced


def on_prior(pricer: Pricer, proposals: Mapping[str, Proposal]) -> Pricer:
    return Pricer.current(pricer.product, proposals[pricer.product.code].prior, pricer.tables)
