"""The products that the reserves need: each plan's, and those on policies' own terms."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from tarifa.load.mortality_tables import mortality_tables
from tarifa.messages import tr
from tarifa.plans.own_terms import OwnTerms
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import RiskClass, risk_classes
from tarifa.studies.tables import OWN_CONTRACTS
from tarifa.warehouse.build import Build
from tarifa.warehouse.progress import counted


def products_in_use(build: Build, codes: Collection[str] | None = None) -> Iterator[Product]:
    """Plan by plan, in each class of its technical basis: all plans, or those with these codes."""
    company, tables = build.company, mortality_tables(build.connection)
    own_contracts = defaultdict(list)
    for row in build.records(
        f"select * exclude (age), list(age order by age) as ages from {OWN_CONTRACTS} "
        "group by all order by all"
    ):
        own_contracts[row["plan"]].append(row)
    for code in counted(company.plans if codes is None else codes, tr("plans")):
        classes = company.plans[code].classes
        for risk in risk_classes(classes.by_sex, classes.by_smoker):
            yield Product.of(company, code, tables, risk)
        for row in own_contracts[code]:
            risk = RiskClass(*(part or None for part in row["rated_as"].split("/")))
            terms = OwnTerms(row["own_term"], row["own_premium_term"])
            yield from Product.on_own_terms(company, code, tables, risk, terms, row["ages"])
