"""The walk from the old tariff to the new, and the new one's sensitivities."""

from collections.abc import Iterator

import numpy as np

from tarifa.plans.arrow_rows import Rows, batches, by_age
from tarifa.plans.product import Floats
from tarifa.warehouse.build import Build
from tarifa.warehouse.large_writes import large_writes

from .priced_plans import PricedPlans, on_prior, priors
from .pricer import Pricer
from .tables import SENSITIVITIES, WALK
from .tariff_on_sale import on_sale
from .tariff_walk import shocked, walk


def write_repricing(build: Build) -> None:
    with build.step(WALK, SENSITIVITIES):
        priced = PricedPlans.read(build)
        proposals, current = priors(build, priced.tables), on_sale(build)
        with large_writes(build) as append, batches(append, in_background=True) as add:
            for new in priced:
                # A class with nothing on sale has no walk, so its prior basis is never tried.
                is_whole = not np.isnan(current(new.product)).any()
                for each in [new] if is_whole else new.by_class:
                    for rows in _walk(current(each.product), on_prior(each, proposals), each):
                        add(WALK, rows)
                for rows in _shocks(new):
                    add(SENSITIVITIES, rows)


def _walk(current: Floats, old: Pricer, new: Pricer) -> Iterator[Rows]:
    if np.isnan(current).all():
        return
    for position, (step, change, premium) in enumerate(walk(current, old, new), start=1):
        row = {
            "position": position,
            "step": step,
            "change": 1000 * change,
            "premium": 1000 * premium,
        }
        yield by_age(new.product, row).where(~np.isnan(current))


def _shocks(pricer: Pricer) -> Iterator[Rows]:
    expected = 1000 * pricer.test.profit(pricer.premium, pricer.horizon)
    for assumption, shock, moved in shocked(pricer):
        profit = 1000 * moved.test.profit(pricer.premium, pricer.horizon)
        row = {
            "assumption": assumption,
            "shock": shock,
            "profit": profit,
            "profit_change": profit - expected,
            "premium": 1000 * moved.equation().solution,
        }
        yield by_age(pricer.product, row)
