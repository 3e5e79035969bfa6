"""A product on a basis, with the method and target that its settings give."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from tarifa import actuarial
from tarifa.messages import Later, tr
from tarifa.plans.basis import PER_POLICY, Assumption, Basis, Values
from tarifa.plans.contracts import blaming
from tarifa.plans.experience import Shocks, experience
from tarifa.plans.guaranteed_values import per_thousand
from tarifa.plans.product import Floats, Product
from tarifa.plans.risk_classes import Tables
from tarifa.settings import Assumed, SettingError
from tarifa.settings.bases import Band, Target

from .checks import Conditions, raised
from .renewals import Renewals

_DEFAULT_HORIZON = 20
FEE_NEEDS_A_SUM = Later("its policy_fee needs an average_sum, from the policies or a setting")


@dataclass(frozen=True, eq=False)
class Pricer:
    """Premiums are per unit, for each issue age."""

    product: Product
    basis: Basis
    terms: Assumed
    tables: Tables
    section: str = "pricing"
    shocks: Shocks = field(default_factory=dict)
    is_excess: bool = False
    """Whether it prices a slice of the sum above the first, which has no policy fee."""

    @classmethod
    def new(cls, product: Product, basis: Basis, tables: Tables) -> "Pricer":
        plan = product.plan
        return cls(product, basis, (plan.pricing or Assumed()).over(plan.current), tables)

    @classmethod
    def current(cls, product: Product, prior: Basis, tables: Tables) -> "Pricer":
        plan = product.plan
        return cls(product, prior, plan.current.over(plan.pricing or Assumed()), tables, "current")

    @property
    def by_class(self) -> list["Pricer"]:
        """One for each class of its product."""
        return [replace(self, product=part) for part in self.product.parts]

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
        product, basis = self.product, self._sized_basis
        if self.renewals:
            expected = self.renewals.expected
        else:
            expected = experience(product, basis, self.terms, self.tables, self.shocks)
        if product.plan.policy_fee and "average_sum" in basis and not self.is_excess:
            fee = product.plan.policy_fee / basis["average_sum"].value[0]
            expected = replace(expected, policy_fee=fee)
        discount = self.terms.discount_rate if self.method == "anderson" else None
        test = actuarial.ProfitTest(product.reserves, expected, product.surrender_value, discount)
        with blaming(product.code, product.plan, self.section):
            _ = test.death_rates  # refuses a table that the cover does not fit
        if product.plan.benefit.growth == "loan" and self.target.yearly_charge:
            cover = actuarial.average_cover(test, self.horizon)[:, None]
            test = with_experience(test, unit_expense=cover * np.asarray(expected.unit_expense))
        return test

    @cached_property
    def renewals(self) -> Renewals | None:
        if self.product.plan.kind != "renewable_term":
            return None
        return Renewals(self.product, self._sized_basis, self.terms, self.tables, self.shocks)

    @property
    def commission(self) -> Floats:
        """The part of the test's premium expense that is commission."""
        return self.renewals.commission if self.renewals else self.product.commission

    def equation(self, method: actuarial.PricingMethod | None = None) -> actuarial.PremiumEquation:
        method, test, target = method or self.method, self.test, self.target
        if method == "loading" and (loadings := self.terms.loadings):
            own = loadings.administration
            administration = self.product.plan.administration_loading if own is None else own
            loaded = actuarial.Experience(
                table=test.experience.table,
                interest=0.0,
                premium_expense=self._borne(loadings.acquisition) + administration,
                unit_expense=self._borne(loadings.thousand_expense) / 1000,
                dividend=test.experience.dividend,
                policy_fee=test.experience.policy_fee,
            )
            test = replace(test, experience=loaded)
            target = actuarial.ProfitTarget(premium_share=loadings.profit)
        return actuarial.price(test, method, target, self._years)

    @cached_property
    def target_premium(self) -> Floats:
        """The premium that meets the profit target."""
        code, plan = self.product.code, self.product.plan
        if plan.policy_fee and "average_sum" not in self.basis:
            cause = tr("{plan} cannot be priced: {reason}", plan=code, reason=FEE_NEEDS_A_SUM.say())
            raise SettingError((*plan.key, "policy_fee"), cause)
        with blaming(code, plan, self.section):
            return self.equation().premium

    @cached_property
    def premium(self) -> Floats:
        """The tariff. If the plan asks, a new one is raised to pass the checks not accepted."""
        checks = self.product.plan.checks
        if not (checks.raise_premium and self.section == "pricing"):
            return self.target_premium
        binding = [found for name, found in self.conditions.items() if name not in checks.accept]
        return raised(self.target_premium, binding)

    @property
    def small_sum(self) -> float | None:
        """The size at which small policies are checked."""
        average = self.basis["average_sum"].value[0] if "average_sum" in self.basis else None
        return self.product.plan.checks.small_sum or (average and average / 2)

    @cached_property
    def conditions(self) -> Conditions:
        """What each check asks of the premium."""
        test, net = self.test, self.product.reserves.level_premium

        def profit_with(**values: float) -> actuarial.PremiumCondition:
            changed = {name: Assumption((value,)) for name, value in values.items()}
            return actuarial.no_loss(replace(self, basis=self.basis | changed).test)

        found: Conditions = {
            "surrender_within_premiums": actuarial.surrender_within_premiums(test),
            "surrender_within_asset_share": actuarial.surrender_within_asset_share(test),
            "covers_net_premium": actuarial.PremiumCondition.whole(np.ones_like(net), 0 * net, net),
            "profit_without_lapses": actuarial.no_loss(
                with_experience(test, lapse=0.0, paid_up_lapse=0.0)
            ),
            "profit_at_technical_rate": profit_with(interest=self.product.plan.interest),
        }
        if not self.is_excess:
            sized = {"average_sum": self.small_sum} if self.small_sum else {}
            found["profit_on_small_policies"] = profit_with(**sized)
        return found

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

    @property
    def bands(self) -> list["Pricer"]:
        """This pricer for the basic rate, and then one for each further slice of the sum."""
        return [self, *self._excesses]

    @cached_property
    def _excesses(self) -> list["Pricer"]:
        """Apart from this pricer, which would outlive its use if it kept a reference to itself."""
        return [*map(self._excess, self.terms.bands or ())]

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
        fees = [b.test.experience.policy_fee for b in self.bands]
        fee = float(actuarial.banded_rate(sum_assured, self.limits, fees))
        return with_experience(self.test, **means, policy_fee=fee), rate

    @property
    def _sized_basis(self) -> Basis:
        """The basic rate alone bears the costs per policy, so its slice must cover them."""
        if not (self.terms.bands and "average_sum" in self.basis):
            return self.basis
        slice_ = min(self.basis["average_sum"].value[0], self.terms.bands[0].above)
        return self.basis | {"average_sum": Assumption((slice_,))}

    def _borne(self, costs: Values) -> Floats:
        return self.renewals.spread(costs) if self.renewals else np.array(costs)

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
        terms = Assumed(loadings=loadings).over(self.terms)
        return replace(self, basis=basis, terms=terms, is_excess=True)


def with_experience(test: actuarial.ProfitTest, **changes: Floats | float) -> actuarial.ProfitTest:
    return replace(test, experience=replace(test.experience, **changes))  # type: ignore[arg-type]
