"""The premiums now on sale."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from tarifa.load.inputs import TARIFFS
from tarifa.plans.basis import missing
from tarifa.plans.product import Floats, Product
from tarifa.plans.risk_classes import RiskClass, priced_by
from tarifa.settings import Plan
from tarifa.warehouse.build import Build

from .pricer import Pricer
from .tables import RATES


@dataclass(frozen=True)
class Tariffs:
    rows: dict[str, list[dict[str, Any]]]
    """The tariffs file's rows by plan, the narrowest class last."""

    @classmethod
    def read(cls, build: Build) -> "Tariffs":
        rows = defaultdict(list)
        for row in build.records(
            f"""select plan, age, sex, smoker, premium from {TARIFFS}
            order by sex is not null, smoker is not null"""
        ):
            rows[row["plan"]].append(row)
        return cls(rows)

    def premium(self, old: Pricer) -> Floats:
        """Per unit: from the file, or else from the plan's `current` section, or NaN."""
        product = old.product
        sexes, habits = (None, product.risk.sex), (None, product.risk.smoker)
        listed = {
            row["age"]: row["premium"] / 1000
            for row in self.rows[product.code]
            if row["sex"] in sexes and row["smoker"] in habits and not any(product.own_terms)
        }
        premium = np.array([listed.get(age, np.nan) for age in product.plan.issue_ages])
        unsized = product.plan.policy_fee and "average_sum" not in old.basis
        if np.isnan(premium).any() and not (missing(old.basis) or unsized):
            return np.where(np.isnan(premium), old.premium, premium)
        return premium

    def rated_by(self, code: str, plan: Plan) -> tuple[bool, bool]:
        """Whether the plan, or its tariff, tells lives apart by sex and by smoker status."""
        (by_sex, by_smoker), rows = priced_by(plan), self.rows[code]
        return (
            by_sex or any(row["sex"] for row in rows),
            by_smoker or any(row["smoker"] for row in rows),
        )


def on_sale(build: Build) -> Callable[[Product], Floats]:
    """Gives a product's current premium per unit, as `pricing.rates` has it."""
    rows = build.connection.execute(
        f"select plan, sex, smoker, list(current_premium order by age) from {RATES} group by all"
    ).fetchall()
    found = {
        (code, RiskClass(sex, smoker)): np.array(premiums, dtype=float) / 1000
        for code, sex, smoker, premiums in rows
    }
    return lambda product: np.concatenate([found[p.code, p.risk] for p in product.parts])
