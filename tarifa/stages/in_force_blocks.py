"""The policies in force as blocks of cells that share a product, a status and a currency."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from tarifa.evidence.market import exchange_rate
from tarifa.evidence.proposal import Proposal
from tarifa.products.basis import Basis
from tarifa.products.book_value import POSITIONS, BookValue, Weights
from tarifa.products.experience import Shocks
from tarifa.products.lives import RiskClass, Tables
from tarifa.products.pricer import Pricer
from tarifa.products.product import Floats, Product
from tarifa.products.run_off import MEASURES, Ints, RunOff
from tarifa.schema.adequacy import PROJECTION_CELLS, RESERVE_ADEQUACY
from tarifa.warehouse.build import Build

from .discounting import forward_rates
from .priced import current_premium, rated_by

CELL = ("plan", "sex", "smoker", "status", "currency", "age", "anniversary", "last_year")


@dataclass(frozen=True, eq=False)
class Block:
    run_off: RunOff
    cells: pd.DataFrame
    """Rows of `staging.projection_cells`."""
    projected_as: Ints
    """For each, its cell in the run-off. Classes that the plan does not tell apart share one."""
    tariff: Floats
    """For each, the premium per unit of a policy that states none."""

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

    def factors(self, value: BookValue) -> pa.Table:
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


def blocks(
    build: Build, proposal: Proposal, basis: Basis, tables: Tables, discounts: dict[str, Floats]
) -> Iterator[Block]:
    company, code = build.company, proposal.code
    cells = build.frame(f"from {PROJECTION_CELLS} where plan = ? order by all", code)
    told_apart = zip(("sex", "smoker"), rated_by(build, code), strict=True)
    classes = [
        cells[name].fillna("") if rated else np.full(len(cells), "") for name, rated in told_apart
    ]
    for (sex, smoker), lives in cells.groupby(classes):
        product = Product.of(
            company, code, tables, RiskClass(str(sex) or None, str(smoker) or None)
        )
        pricer = Pricer.new(product, basis, tables)
        tariff = _tariff(build, Pricer.current(product, proposal.prior, tables), lives)
        for (status, currency), rows in lives.groupby(["status", "currency"]):
            keys = rows[["age", "anniversary", "last_year"]].to_numpy(dtype=np.int64)
            distinct, projected_as = np.unique(keys, axis=0, return_inverse=True)
            first = product.contract.ages[0]
            run_off = RunOff(
                pricer,
                str(status),
                rows=distinct[:, 0] - first,
                anniversaries=distinct[:, 1],
                last_years=distinct[:, 2],
                forward_rates=forward_rates(build, discounts, code, str(currency)),
                exchange_rate=exchange_rate(build, product.plan),
            )
            yield Block(run_off, rows, projected_as, tariff[keys[:, 0] - first])


def _tariff(build: Build, old: Pricer, cells: pd.DataFrame) -> Floats:
    """By issue age: the rate on sale, or for want of one the net premium."""
    product, needed = old.product, cells["age"][cells["unpriced_sum"] > 0]
    if needed.empty:
        return product.reserves.level_premium
    tariff = current_premium(build, product, old)
    if np.isnan(tariff[needed - product.contract.ages[0]]).any():
        build.warn(
            RESERVE_ADEQUACY,
            f"{product.code}: policies with no annual_premium and no tariff on sale are projected "
            "at the net premium, which has no loading for their expenses.",
        )
    return np.where(np.isnan(tariff), product.reserves.level_premium, tariff)
