"""A product on a basis, with the method and target that its settings give."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from tarifa import actuarial
from tarifa.plans.basis import PER_POLICY, Assumption, Basis
from tarifa.plans.contracts import blaming
from tarifa.plans.experience import Shocks, experience
from tarifa.plans.guaranteed_values import per_thousand
from tarifa.plans.product import Floats, Product
from tarifa.plans.risk_classes import Tables
from tarifa.settings import Assumed
from tarifa.settings.bases import Band, Target

_DEFAULT_HORIZON = 20


@dataclass(frozen=True, eq=False)
class Pricer:
    """Premiums are per unit, for each issue age."""

    product: Product
    basis: Basis
    terms: Assumed
    tables: Tables
    section: str = "pricing"
    shocks: Shocks = field(default_factory=dict)

    @classmethod
    def new(cls, product: Product, basis: Basis, tables: Tables) -> "Pricer":
        plan = product.plan
        return cls(product, basis, (plan.pricing or Assumed()).over(plan.current), tables)

    @classmethod
    def current(cls, product: Product, prior: Basis, tables: Tables) -> "Pricer":
        plan = product.plan
        return cls(product, prior, plan.current.over(plan.pricing or Assumed()), tables, "current")

    @property
    def method(self) -> actuarial.PricingMethod:
        return self.terms.method or "anderson"

    @property
    def horizon(self) -> int | None:
        """The years of profit that the plan's method counts, or None for all."""
        return self._years if self.method in ("anderson", "hoskins") else None

    @property
    def has_target(self) -> bool:
        return self.terms.target is not None or self._loaded

    @cached_property
    def target(self) -> actuarial.ProfitTarget:
        loadings = self.terms.loadings
        target = self.terms.target or Target(premium_share=loadings.profit if loadings else 0.0)
        charge = target.yearly_charge
        return actuarial.ProfitTarget(
            per_unit=target.per_thousand / 1000,
            premium_share=target.premium_share,
            yearly_charge=actuarial.ProfitCharge(**dict(charge)) if charge else None,
            reserve_share=target.reserve_share,
            internal_rate=target.internal_rate,
        )

    @cached_property
    def test(self) -> actuarial.ProfitTest:
        product, basis = self.product, self.basis
        if self.terms.bands and "average_sum" in basis:
            # The basic rate alone bears the costs per policy, so its slice must cover them.
            slice_ = min(basis["average_sum"].value[0], self.terms.bands[0].above)
            basis = basis | {"average_sum": Assumption((slice_,))}
        expected = experience(product, basis, self.terms, self.tables, self.shocks)
        discount = self.terms.discount_rate if self.method == "anderson" else None
        test = actuarial.ProfitTest(product.reserves, expected, product.surrender_value, discount)
        with blaming(product.code, product.plan, self.section):
            _ = test.death_rates  # refuses a table that the cover does not fit
        if product.plan.benefit.growth == "loan" and self.target.yearly_charge:
            cover = actuarial.average_cover(test, self.horizon)[:, None]
            test = with_experience(test, unit_expense=cover * np.asarray(expected.unit_expense))
        return test

    def equation(self, method: actuarial.PricingMethod | None = None) -> actuarial.PremiumEquation:
        method, test, target = method or self.method, self.test, self.target
        if method == "loading" and (loadings := self.terms.loadings):
            own = loadings.administration
            administration = self.product.plan.administration_loading if own is None else own
            loaded = actuarial.Experience(
                table=test.experience.table,
                interest=0.0,
                premium_expense=np.array(loadings.acquisition) + administration,
                unit_expense=np.array(loadings.thousand_expense) / 1000,
                dividend=test.experience.dividend,
            )
            test = replace(test, experience=loaded)
            target = actuarial.ProfitTarget(premium_share=loadings.profit)
        return actuarial.price(test, method, target, self._years)

    @cached_property
    def premium(self) -> Floats:
        with blaming(self.product.code, self.product.plan, self.section):
            return self.equation().premium

    def surplus(self, premium: Floats) -> Floats:
        """By how much this premium passes the target on the whole basis, lapses included."""
        method = self.method if self.horizon else "jenkins"
        return actuarial.price(self.test, method, self.target, self.horizon).surplus(premium)

    def measures(self, premium: Floats) -> dict[str, Floats]:
        """Amounts are per thousand."""
        found = self.test.measures(premium, self.horizon)
        measures = {item.name: getattr(found, item.name) for item in fields(found)}
        amounts = {name: measures[name] for name in ("profit", "first_year_strain")}
        return measures | per_thousand(amounts | {"whole_term_profit": self.test.profit(premium)})

    @cached_property
    def bands(self) -> list["Pricer"]:
        """This pricer for the basic rate, and then one for each further slice of the sum."""
        return [self, *map(self._excess, self.terms.bands or ())]

    @property
    def limits(self) -> list[float]:
        return [band.above for band in self.terms.bands or ()]

    def for_sum(self, sum_assured: float) -> tuple[actuarial.ProfitTest, Floats]:
        """The test and the average rate of a policy of this size."""
        shape = self.product.contract.in_cover.shape
        costs = {
            name: [np.broadcast_to(getattr(b.test.experience, name), shape) for b in self.bands]
            for name in ("unit_expense", "claim_expense", "surrender_expense")
        }
        means = {n: actuarial.banded_rate(sum_assured, self.limits, v) for n, v in costs.items()}
        rate = actuarial.banded_rate(sum_assured, self.limits, [b.premium for b in self.bands])
        return with_experience(self.test, **means), rate

    @property
    def _years(self) -> int:
        return self.terms.horizon or _DEFAULT_HORIZON

    @property
    def _loaded(self) -> bool:
        return self.method == "loading" and self.terms.loadings is not None

    def _excess(self, band: Band) -> "Pricer":
        basis, loadings = self.basis | dict.fromkeys(PER_POLICY, Assumption((0.0,))), None
        if (own := band.thousand_expense) is not None:
            basis["thousand_expense"] = Assumption(own, growth=(self.terms.inflation or 0.0,))
            loadings = self.terms.loadings
            loadings = loadings and loadings.model_copy(update={"thousand_expense": own})
        return replace(self, basis=basis, terms=Assumed(loadings=loadings).over(self.terms))


def with_experience(test: actuarial.ProfitTest, **changes: Floats | float) -> actuarial.ProfitTest:
    return replace(test, experience=replace(test.experience, **changes))  # type: ignore[arg-type]
