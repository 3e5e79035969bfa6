"""The products that the reserves need: each plan's, and those on policies' own terms."""

from collections.abc import Collection

from tarifa.load.mortality_tables import mortality_tables
from tarifa.plans.own_terms import OwnTerms
from tarifa.plans.product import Product, valued_products
from tarifa.plans.risk_classes import RiskClass
from tarifa.studies.tables import OWN_CONTRACTS
from tarifa.warehouse.build import Build


def products_in_use(build: Build, codes: Collection[str] | None = None) -> list[Product]:
    """Of all plans, or of those with these codes."""
    company, tables = build.company, mortality_tables(build.connection)
    products = valued_products(company, tables, codes)
    for row in build.records(
        f"select * exclude (age), list(age order by age) as ages from {OWN_CONTRACTS} "
        "group by all order by all"
    ):
        if codes is None or row["plan"] in codes:
            risk = RiskClass(*(part or None for part in row["rated_as"].split("/")))
            terms = OwnTerms(row["own_term"], row["own_premium_term"])
            products += Product.on_own_terms(company, row["plan"], tables, risk, terms, row["ages"])
    return products
