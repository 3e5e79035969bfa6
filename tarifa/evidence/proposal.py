"""A plan's two bases: its prior, moved by the studies, with margins, and then overridden."""

from dataclasses import dataclass, replace
from functools import cached_property

from tarifa.products.basis import (
    COSTS,
    Basis,
    Values,
    as_prior,
    prior_basis,
    with_margins,
    with_section,
)
from tarifa.products.product import longest_commission
from tarifa.settings import Assumed, Plan

from . import decrements
from .finances import Finances
from .market import exchange_rate
from .record import Record


@dataclass(frozen=True, eq=False)
class Proposal:
    record: Record
    finances: Finances
    code: str

    @cached_property
    def prior(self) -> Basis:
        """The assumptions behind the tariff on sale."""
        build = self.finances.build
        setting = build.company.assumptions.average_sum
        size = setting and setting / exchange_rate(build, self._plan)
        return prior_basis(
            build.company,
            self._plan,
            self._commission,
            inflation=self.finances.latest_inflation[1],
            average_sum=size or self.finances.average_sum(self.code),
        )

    @cached_property
    def as_priced(self) -> Basis:
        """The same, with the `pricing` section's word on whatever `current` leaves out."""
        return self._over(self._over(self.prior, self._pricing), self._plan.current)

    @cached_property
    def best_estimate(self) -> Basis:
        """Here `pricing` is only a prior, so that it cannot hide experience from adequacy tests."""
        prior = self._over(self.prior, self._pricing)
        return self._from_current if prior == self.prior else self._studied(prior)

    @cached_property
    def pricing(self) -> Basis:
        loaded = with_margins(self._from_current, self.finances.build.company, self._plan)
        return with_section(loaded, self._plan, self._pricing, self._commission, "override")

    @property
    def _plan(self) -> Plan:
        return self.finances.build.company.plans[self.code]

    @property
    def _pricing(self) -> Assumed:
        return self._plan.pricing or Assumed()

    @cached_property
    def _commission(self) -> Values | None:
        return longest_commission(self.finances.build.company, self.code, self.record.tables)

    @cached_property
    def _from_current(self) -> Basis:
        return self._studied(self.prior)

    def _over(self, prior: Basis, section: Assumed) -> Basis:
        return as_prior(with_section(prior, self._plan, section, self._commission, "prior"))

    def _studied(self, prior: Basis) -> Basis:
        plan, finances = self._plan, self.finances
        basis = prior | finances.from_the_book(prior, self.code)
        basis |= decrements.mortality(self.record, prior, self.code)
        basis |= decrements.lapse(self.record, prior, self.code)
        basis |= finances.interest(prior, plan) | finances.expenses(prior, plan, self._commission)
        growth = basis["inflation"].value[0]
        basis |= {
            name: replace(item, growth=growth)
            for name, item in basis.items()
            if name in COSTS and item.origin == "study"
        }
        return with_section(basis, plan, plan.best_estimate, self._commission, "override")
