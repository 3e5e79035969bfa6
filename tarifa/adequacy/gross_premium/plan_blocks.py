"""From one plan's cells to its blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from tarifa.assumptions.proposal import Proposal
from tarifa.plans.own_terms import OwnTerms
from tarifa.plans.product import Floats, Product
from tarifa.plans.risk_classes import RiskClass, Tables
from tarifa.pricing.pricer import Pricer
from tarifa.pricing.tariff_on_sale import Tariffs
from tarifa.settings import Company

from .block import Block
from .cells import Cells
from .cohorts import KEY, Cohorts, Ints, cohorts_of
from .monthly_flows import MonthlyFlows
from .outlook import Outlook


@dataclass(frozen=True, eq=False)
class PlanBook:
    """A plan, with what it needs to project any of its cells."""

    company: Company
    code: str
    tables: Tables
    tariffs: Tariffs
    proposal: Proposal | None = None
    """Gives the tariff on sale, where the tariffs file does not."""
    unpriced: set[str] = field(default_factory=set)
    """Gains the plan's code once a policy has been projected at the net premium."""
    _products: dict[object, list[Product]] = field(default_factory=dict)

    def blocks(self, cells: Cells, outlook: Outlook) -> list[Block]:
        """A cell that is past the end of its cover is in none."""
        found = []
        for own in map(cells.at, cells.groups(["currency"])):
            currency = str(own["currency"][0])
            curves = (outlook.curves[name] for name in (currency, self.company.currency))
            # Rates by policy year give each duration its own discount, until they run level.
            span = max(12 * (len(curve.rates) - 1) * curve.by_policy_year for curve in curves)
            durations = own.having(duration=np.minimum(own["month"], span))
            for alike in map(own.at, durations.groups(["duration"])) if span else [own]:
                found += self._block(alike, currency, outlook)
        return found

    def products(self, cells: Cells) -> Iterator[tuple[Product, Ints]]:
        """Each class and set of terms that the cells have, with those cells' places."""
        names = ["own_term", "own_premium_term", *compress(("sex", "smoker"), self._told_apart)]
        ages = cells["age"]
        for places in cells.groups(names):
            first = {name: cells[name][places[0]] for name in names}
            key = {name: value for name, value in first.items() if not pd.isna(value)}
            terms = OwnTerms(int(key["own_term"]) or None, int(key["own_premium_term"]) or None)
            own_ages = tuple(np.unique(ages[places]).tolist()) if any(terms) else ()
            for product in self._products_of(
                RiskClass(key.get("sex"), key.get("smoker")), terms, own_ages
            ):
                youngest, oldest = product.contract.ages[[0, -1]]
                yield product, places[(ages[places] >= youngest) & (ages[places] <= oldest)]

    @cached_property
    def _told_apart(self) -> tuple[bool, bool]:
        return self.tariffs.rated_by(self.code, self.company.plans[self.code])

    def _products_of(
        self, risk: RiskClass, terms: OwnTerms, ages: tuple[int, ...]
    ) -> list[Product]:
        key, given = (risk, terms, ages), (self.company, self.code, self.tables, risk)
        if key not in self._products:
            self._products[key] = (
                Product.on_own_terms(*given, terms, ages) if ages else [Product.of(*given)]
            )
        return self._products[key]

    def _block(self, cells: Cells, currency: str, outlook: Outlook) -> list[Block]:
        improves = "improvement" in outlook.basis
        cells = cells.having(years_done=(cells["month"] - outlook.mortality_age) // 12 * improves)
        cohort, tariff = np.full(len(cells), -1), np.zeros(len(cells))
        parts: list[Cohorts] = []
        for product, places in self.products(cells):
            if not places.size:
                continue
            own = cells.at(places)
            firsts, numbers = own.numbered(KEY)
            cohort[places] = numbers + sum(part.frequency.size for part in parts)
            parts.append(cohorts_of(product, outlook.basis, self.tables, own.at(firsts)))
            tariff[places] = self._tariff(product, own)
        if not parts:
            return []
        cohorts = Cohorts.joined(parts)
        kept = (cohort >= 0) & (cells["month"] < cohorts.last_month[cohort])
        flows = MonthlyFlows(cohorts, self.company.plans[self.code])
        block = Block(
            flows,
            cells.having(tariff=tariff).at(kept),
            cohort[kept],
            currency,
            outlook,
            self.company.currency,
        )
        return [block] * bool(kept.any())

    def _tariff(self, product: Product, cells: Cells) -> Floats:
        """For each cell: the rate on sale, or for want of one the net premium."""
        rows = cells["age"] - product.contract.ages[0]
        needed = (cells["unpriced_sum_after"] + cells["unpriced_sum_before"]) > 0
        if self.proposal is None or not needed.any():
            return np.zeros(rows.size)
        tariff = self.tariffs.premium(Pricer.current(product, self.proposal.prior, self.tables))[
            rows
        ]
        if np.isnan(tariff[needed]).any():
            self.unpriced.add(self.code)
        found: Floats = np.where(np.isnan(tariff), product.reserves.level_premium[rows], tariff)
        return found
