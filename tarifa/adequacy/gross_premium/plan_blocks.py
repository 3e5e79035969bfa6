"""From one plan's cells to its blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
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

    def blocks(self, cells: pd.DataFrame, outlook: Outlook) -> list[Block]:
        """A cell that is past the end of its cover is in none."""
        found = []
        for currency, own in cells.groupby("currency"):
            curves = (outlook.curves[name] for name in (str(currency), self.company.currency))
            # Rates by policy year give each duration its own discount, until they run level.
            span = max(12 * (len(curve.rates) - 1) * curve.by_policy_year for curve in curves)
            for _, alike in own.groupby(own["month"].clip(upper=span)) if span else [(0, own)]:
                found += self._block(alike, str(currency), outlook)
        return found

    def products(self, cells: pd.DataFrame) -> Iterator[tuple[Product, Ints]]:
        """Each class and set of terms that the cells have, with those cells' places."""
        told_apart = self.tariffs.rated_by(self.code, self.company.plans[self.code])
        names = ["own_term", "own_premium_term", *compress(("sex", "smoker"), told_apart)]
        numbers = cells.groupby(names, dropna=False).ngroup().to_numpy()
        ages = cells["age"].to_numpy()
        for number in np.unique(numbers):
            places = np.flatnonzero(numbers == number)
            key = cells.iloc[places[0]][names].dropna()
            terms = OwnTerms(int(key["own_term"]) or None, int(key["own_premium_term"]) or None)
            own_ages = tuple(np.unique(ages[places]).tolist()) if any(terms) else ()
            for product in self._products_of(
                RiskClass(key.get("sex"), key.get("smoker")), terms, own_ages
            ):
                yield product, places[np.isin(ages[places], product.contract.ages)]

    def _products_of(
        self, risk: RiskClass, terms: OwnTerms, ages: tuple[int, ...]
    ) -> list[Product]:
        key, given = (risk, terms, ages), (self.company, self.code, self.tables, risk)
        if key not in self._products:
            self._products[key] = (
                Product.on_own_terms(*given, terms, ages) if ages else [Product.of(*given)]
            )
        return self._products[key]

    def _block(self, cells: pd.DataFrame, currency: str, outlook: Outlook) -> list[Block]:
        improves = "improvement" in outlook.basis
        cells = cells.assign(years_done=(cells["month"] - outlook.mortality_age) // 12 * improves)
        cohort, tariff = np.full(len(cells), -1), np.zeros(len(cells))
        parts: list[Cohorts] = []
        for product, places in self.products(cells):
            if not places.size:
                continue
            own = cells.iloc[places]
            numbers = own.groupby(KEY).ngroup().to_numpy()
            firsts = np.unique(numbers, return_index=True)[1]
            cohort[places] = numbers + sum(part.frequency.size for part in parts)
            parts.append(cohorts_of(product, outlook.basis, self.tables, own.iloc[firsts]))
            tariff[places] = self._tariff(product, own)
        if not parts:
            return []
        cohorts = Cohorts.joined(parts)
        kept = (cohort >= 0) & (cells["month"].to_numpy() < cohorts.last_month[cohort])
        flows = MonthlyFlows(cohorts, self.company.plans[self.code])
        block = Block(
            flows,
            cells.assign(tariff=tariff)[kept],
            cohort[kept],
            currency,
            outlook,
            self.company.currency,
        )
        return [block] * bool(kept.any())

    def _tariff(self, product: Product, cells: pd.DataFrame) -> Floats:
        """For each cell: the rate on sale, or for want of one the net premium."""
        rows = cells["age"].to_numpy() - product.contract.ages[0]
        needed = (cells["unpriced_sum_after"] + cells["unpriced_sum_before"]).to_numpy() > 0
        if self.proposal is None or not needed.any():
            return np.zeros(rows.size)
        tariff = self.tariffs.premium(Pricer.current(product, self.proposal.prior, self.tables))[
            rows
        ]
        if np.isnan(tariff[needed]).any():
            self.unpriced.add(self.code)
        found: Floats = np.where(np.isnan(tariff), product.reserves.level_premium[rows], tariff)
        return found
