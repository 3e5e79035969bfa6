"""The plans that a close prices."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from tarifa.assumptions.basis_rows import read_bases
from tarifa.assumptions.finances import Finances
from tarifa.assumptions.proposal import Proposal
from tarifa.load.missing_inputs import NO_PLANS
from tarifa.load.mortality_tables import mortality_tables
from tarifa.messages import listed, tr, trn
from tarifa.plans.basis import Basis, missing
from tarifa.plans.product import Product
from tarifa.plans.risk_classes import Tables, risk_classes
from tarifa.plans.stacked_classes import stacked
from tarifa.settings import Company
from tarifa.studies.observations import Observations
from tarifa.studies.saved_tables import own_tables
from tarifa.warehouse.build import Build, SkipStep
from tarifa.warehouse.progress import counted

from .pricer import FEE_NEEDS_A_SUM, Pricer
from .tariff_on_sale import Tariffs


@dataclass(frozen=True)
class PricedPlans:
    """A pricer holds all its workings, so each plan's are made only when they are asked for."""

    company: Company
    bases: dict[str, Basis]
    """Of the plans that can be priced."""
    unpriced: dict[str, list[str]]
    """The other plans that ask for a price, by the reason that they have none."""
    tables: Tables
    tariffs: Tariffs

    @classmethod
    def read(cls, build: Build, basis_name: str = "pricing") -> "PricedPlans":
        if not build.company.plans:
            raise SkipStep(NO_PLANS)
        bases, found = read_bases(build.connection, basis_name), {}
        unpriced: dict[str, list[str]] = {}
        for code, plan in build.company.plans.items():
            if plan.pricing is None:
                continue
            unsized = plan.policy_fee and "average_sum" not in bases[code]
            if reason := missing(bases[code]) or (FEE_NEEDS_A_SUM if unsized else None):
                unpriced.setdefault(str(reason), []).append(code)
            else:
                found[code] = bases[code]
        if not found:
            reasons = "; ".join(_not_priced(codes, why) for why, codes in unpriced.items())
            raise SkipStep(reasons or tr("no plan has a pricing section"))
        tables = mortality_tables(build.connection) | own_tables(build.connection)
        return cls(build.company, found, unpriced, tables, Tariffs.read(build))

    def of(self, code: str) -> list[Pricer]:
        """One for each class, or none if the plan is not priced."""
        products = self._products(code) if code in self.bases else []
        return [Pricer.new(product, self.bases[code], self.tables) for product in products]

    def __iter__(self) -> Iterator[Pricer]:
        """Every plan's, with its classes stacked where they can be."""
        for code in counted(self.bases, tr("plans")):
            for product in stacked(self._products(code)):
                yield Pricer.new(product, self.bases[code], self.tables)

    def _products(self, code: str) -> list[Product]:
        classes = risk_classes(*self.tariffs.rated_by(code, self.company.plans[code]))
        return [Product.of(self.company, code, self.tables, risk) for risk in classes]


def _not_priced(codes: list[str], reason: str) -> str:
    return trn(
        "{plans} is not priced: {reason}",
        "{plans} are not priced: in each case, {reason}",
        len(codes),
        plans=listed(codes),
        reason=reason,
    )


def priors(build: Build, tables: Tables) -> dict[str, Proposal]:
    """Proposals that hold no deaths or lapses, as a prior needs none."""
    observed, finances = Observations.none(build.company, tables), Finances.read(build)
    return {code: Proposal(observed, finances, code) for code in build.company.plans}


def on_prior(pricer: Pricer, proposals: Mapping[str, Proposal]) -> Pricer:
    return Pricer.current(pricer.product, proposals[pricer.product.code].prior, pricer.tables)
