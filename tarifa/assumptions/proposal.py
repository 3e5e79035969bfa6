"""A plan's two bases: its prior, moved by the studies, with margins, and then overridden."""

from dataclasses import dataclass, replace
from functools import cached_property

from tarifa.plans.basis import (
    COSTS,
    Basis,
    Values,
    as_prior,
    prior_basis,
    with_margins,
    with_section,
)
from tarifa.plans.product import longest_commission
from tarifa.settings import Assumed, Plan
from tarifa.studies.observations import Observations
from tarifa.warehouse.build import Build

from . import mortality_and_lapse
from .finances import Finances


@dataclass(frozen=True, eq=False)
class Proposal:
    observed: Observations
    finances: Finances
    code: str

    @cached_property
    def prior(self) -> Basis:
        """The assumptions behind the tariff on sale."""
        company = self.finances.company
        setting = company.assumptions.average_sum
        size = setting and setting / self.finances.exchange_rates.of(self._plan)
        return prior_basis(
            company,
            self._plan,
            self._commission,
            inflation=self.finances.latest_inflation[1],
            average_sum=size or self.finances.average_sum(self.code),
        )

    @cached_property
    def best_estimate(self) -> Basis:
        """Here `pricing` is only a prior, so that it cannot hide experience from adequacy tests."""
        prior = self._over(self.prior, self._pricing)
        return self._from_current if prior == self.prior else self._studied(prior)

    @cached_property
    def pricing(self) -> Basis:
        loaded = with_margins(self._from_current, self.finances.company, self._plan)
        return with_section(loaded, self._plan, self._pricing, self._commission, "override")

    @property
    def _plan(self) -> Plan:
        return self.finances.company.plans[self.code]

    @property
    def _pricing(self) -> Assumed:
        return self._plan.pricing or Assumed()

    @cached_property
    def _commission(self) -> Values | None:
        return longest_commission(self.finances.company, self.code, self.observed.tables)

    @cached_property
    def _from_current(self) -> Basis:
        return self._studied(self.prior)

    def _over(self, prior: Basis, section: Assumed) -> Basis:
        return as_prior(with_section(prior, self._plan, section, self._commission, "prior"))

    def _studied(self, prior: Basis) -> Basis:
        plan, finances = self._plan, self.finances
        basis = prior | finances.from_the_book(prior, self.code)
        basis |= mortality_and_lapse.mortality(self.observed, prior, self.code)
        basis |= mortality_and_lapse.lapse(self.observed, prior, self.code)
        basis |= finances.interest(prior, plan) | finances.expenses(prior, plan, self._commission)
        growth = basis["inflation"].value
        basis |= {
            name: replace(item, growth=growth)
            for name, item in basis.items()
            if name in COSTS and item.origin == "study"
        }
        return with_section(basis, plan, plan.best_estimate, self._commission, "override")


def proposals(build: Build, period: str = "study") -> dict[str, Proposal]:
    observed, finances = Observations.read(build, period), Finances.read(build)
    return {code: Proposal(observed, finances, code) for code in build.company.plans}
