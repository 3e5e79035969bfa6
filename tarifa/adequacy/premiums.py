"""Does the tariff on sale still meet its profit target, on the best estimate?"""

import numpy as np

from tarifa.load.inputs import TARIFFS
from tarifa.messages import listed, tr
from tarifa.plans.arrow_rows import Rows, batches, by_age
from tarifa.plans.product import Floats
from tarifa.pricing.priced_plans import PricedPlans
from tarifa.pricing.pricer import Pricer
from tarifa.pricing.tables import RATES
from tarifa.pricing.tariff_on_sale import on_sale
from tarifa.warehouse.build import Build, SkipStep

from .tables import PREMIUM_ADEQUACY

_ROUNDING = 1e-9
"""Per thousand. A premium solved for its target must not miss it by floating-point error."""


def write_premium_adequacy(build: Build) -> None:
    with build.step(PREMIUM_ADEQUACY):
        tested = f"select plan from {RATES} where current_premium is not null"
        if build.company.plans:
            for row in build.records(f"select plan from {TARIFFS} except {tested} order by 1"):
                build.warn(
                    PREMIUM_ADEQUACY,
                    tr(
                        "{plans}: the tariff on sale is not tested, as none of its ages is priced. "
                        "Check that the plan has a pricing section, and that `ages` includes those "
                        "of the tariff.",
                        plans=listed([row["plan"]]),
                    ),
                )
        if not build.scalar(tested):
            raise SkipStep(tr("no priced plan has a tariff on sale"))
        current = on_sale(build)
        with batches(build.append) as add:
            for pricer in PricedPlans.read(build, "best_estimate"):
                add(PREMIUM_ADEQUACY, _tested(pricer, current(pricer.product)))


def _tested(pricer: Pricer, premium: Floats) -> Rows:
    profit = 1000 * pricer.test.profit(premium, pricer.horizon)
    surplus = 1000 * pricer.surplus(premium)
    row = {
        "current_premium": 1000 * premium,
        "profit": profit,
        "target": profit - surplus,
        "adequate": surplus >= -_ROUNDING,
    }
    return by_age(pricer.product, row).where(~np.isnan(premium))
