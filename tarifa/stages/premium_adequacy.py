"""Stage 7: does the tariff on sale still meet its profit target, on the best estimate?"""

import numpy as np

from tarifa.schema.inputs import TARIFFS
from tarifa.schema.results import PREMIUM_ADEQUACY, RATES
from tarifa.warehouse.build import Build, SkipStep

from .basis import read_basis
from .market import mortality_tables
from .pricing import new_projection
from .products import products

_ROUNDING = 1e-9
"""Per thousand. A premium solved for its target must not miss it by floating-point error."""


def write_premium_adequacy(build: Build) -> None:
    with build.step(PREMIUM_ADEQUACY):
        tables = mortality_tables(build)
        for product in products(build.company, tables):
            on_sale = build.frame(
                f"select plan, age, sex, smoker, current_premium from {RATES} "
                "where plan = ? and current_premium is not null",
                product.code,
            )
            if on_sale.empty:
                if build.scalar(f"select count(*) from {TARIFFS} where plan = ?", product.code):
                    reason = "its tariff is not tested, as those ages are not priced"
                    build.warn(PREMIUM_ADEQUACY, f"{product.code}: {reason}.")
                continue
            basis = read_basis(build, "best_estimate", product.code)
            new, ages = new_projection(product, basis, tables), product.contract.ages
            for _, rates in on_sale.groupby(["sex", "smoker"], dropna=False):
                rows, premium = np.searchsorted(ages, rates["age"]), np.zeros(ages.size)
                premium[rows] = rates["current_premium"] / 1000
                profit = 1000 * new.test.profit(premium, new.horizon)[rows]
                target = 1000 * new.test.target(premium, new.target, new.horizon)[rows]
                adequate = profit >= target - _ROUNDING
                build.append(
                    PREMIUM_ADEQUACY, rates.assign(profit=profit, target=target, adequate=adequate)
                )
        if not build.count(PREMIUM_ADEQUACY):
            raise SkipStep("no priced plan has a tariff on sale")
