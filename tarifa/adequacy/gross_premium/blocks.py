"""The policies in force as blocks of cells that share a product, a status and a currency."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from tarifa.assumptions.proposal import Proposal
from tarifa.load.exchange_rates import ExchangeRates
from tarifa.plans.basis import Basis
from tarifa.plans.experience import Shocks
from tarifa.plans.own_terms import OwnTerms
from tarifa.plans.product import Floats, Product
from tarifa.plans.risk_classes import RiskClass, Tables
from tarifa.pricing.pricer import Pricer
from tarifa.pricing.tariff_on_sale import Tariffs
from tarifa.settings import Company

from .book_value import POSITIONS, BookValue, Weights
from .discounting import forward_rates, runs_from_now
from .run_off import MEASURES, Ints, RunOff

CELL = (
    "plan",
    "sex",
    "smoker",
    "status",
    "currency",
    "age",
    "anniversary",
    "last_year",
    "own_term",
    "own_premium_term",
    "extra_mortality",
)


@dataclass(frozen=True, eq=False)
class Block:
    run_off: RunOff
    cells: pd.DataFrame
    """Rows of `staging.projection_cells`."""
    projected_as: Ints
    """For each, its cell in the run-off. Classes that the plan does not tell apart share one."""
    tariff: Floats
    """For each, the premium per unit of a policy that states none."""
    warnings: list[str]

    @cached_property
    def weights(self) -> Weights:
        def total(position: str, measure: str) -> Floats:
            chosen = self.cells[measure].to_numpy()
            if measure == "premium":
                chosen = chosen + self.cells["unpriced_sum"].to_numpy() * self.tariff
            chosen = chosen * (self.cells["position"] == position).to_numpy()
            return np.bincount(self.projected_as, chosen).astype(np.float64)

        return {(p, measure): total(p, measure) for p in POSITIONS for measure in MEASURES}

    def valued(self, shocks: Shocks) -> BookValue:
        pricer = replace(self.run_off.pricer, shocks=shocks)
        return BookValue(replace(self.run_off, pricer=pricer), self.weights)

    def unit_values(self, value: BookValue) -> pa.Table:
        """What SQL multiplies each policy's measures by."""
        position = pd.Categorical(self.cells["position"], POSITIONS).codes
        found = {
            measure: np.stack([value.factors[p, measure] for p in POSITIONS])[
                position, self.projected_as
            ]
            for measure in MEASURES
        }
        rows = self.cells[[*CELL, "position"]].assign(
            **found, unpriced_sum=found["premium"] * self.tariff
        )
        return pa.Table.from_pandas(rows, preserve_index=False)


@dataclass(frozen=True)
class Market:
    """What the blocks of all plans share."""

    tables: Tables
    tariffs: Tariffs
    exchange_rates: ExchangeRates
    forward_rates: dict[str, Floats]
    """By currency, where company.toml states them."""


def blocks(
    cells: pd.DataFrame, proposal: Proposal, basis: Basis, market: Market
) -> Iterator[Block]:
    """`cells` are one plan's."""
    company, tables = proposal.finances.company, market.tables
    plan = company.plans[proposal.code]
    for product, lives in _products(cells, company, proposal.code, market):
        pricer = Pricer.new(product, basis, tables)
        old = Pricer.current(product, proposal.prior, tables)
        tariff, unpriced = _tariff(market.tariffs, old, lives)
        for (status, currency, extra), rows in lives.groupby(
            ["status", "currency", "extra_mortality"]
        ):
            keys = rows[["age", "anniversary", "last_year"]].to_numpy(dtype=np.int64)
            distinct, projected_as = np.unique(keys, axis=0, return_inverse=True)
            first = product.contract.ages[0]
            rates, unstated = forward_rates(company, market.forward_rates, plan, str(currency))
            if rates is None and runs_from_now(plan, basis["interest"]):
                rates = np.array(basis["interest"].value)
            run_off = RunOff(
                pricer,
                str(status),
                rows=distinct[:, 0] - first,
                anniversaries=distinct[:, 1],
                last_years=distinct[:, 2],
                forward_rates=rates,
                exchange_rate=market.exchange_rates.of(plan),
                extra_mortality=float(str(extra)),
            )
            warnings = [warning for warning in (unpriced, unstated) if warning]
            yield Block(run_off, rows, projected_as, tariff[keys[:, 0] - first], warnings)


def _products(
    cells: pd.DataFrame, company: Company, code: str, market: Market
) -> Iterator[tuple[Product, pd.DataFrame]]:
    """Each class and set of terms that the plan's cells have, with those cells."""
    told_apart = zip(
        ("sex", "smoker"), market.tariffs.rated_by(code, company.plans[code]), strict=True
    )
    keys = {name: cells[name].fillna("") if rated else "" for name, rated in told_apart}
    grouped = cells[["own_term", "own_premium_term"]].assign(**keys)
    for _, group in grouped.groupby(list(grouped.columns)):
        term, premium_term, sex, smoker = group.iloc[0]
        lives, risk = cells.loc[group.index], RiskClass(sex or None, smoker or None)
        terms = OwnTerms(int(term) or None, int(premium_term) or None)
        if not any(terms):
            yield Product.of(company, code, market.tables, risk), lives
            continue
        ages = sorted(set(lives["age"].tolist()))
        for product in Product.on_own_terms(company, code, market.tables, risk, terms, ages):
            yield product, lives[lives["age"].isin(product.contract.ages)]


def _tariff(tariffs: Tariffs, old: Pricer, cells: pd.DataFrame) -> tuple[Floats, str | None]:
    """By issue age: the rate on sale, or for want of one the net premium, with a warning."""
    product, needed = old.product, cells["age"][cells["unpriced_sum"] > 0]
    if needed.empty:
        return product.reserves.level_premium, None
    tariff, warning = tariffs.premium(old), None
    if np.isnan(tariff[needed - product.contract.ages[0]]).any():
        warning = (
            f"{product.code}: policies with no annual_premium and no tariff on sale are projected "
            "at the net premium, which has no loading for their expenses."
        )
    return np.where(np.isnan(tariff), product.reserves.level_premium, tariff), warning
