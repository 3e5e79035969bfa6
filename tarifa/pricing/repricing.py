"""The walk from the old tariff to the new, and the new one's sensitivities."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from tarifa.assumptions.proposal import proposals
from tarifa.plans.arrow_rows import by_age
from tarifa.plans.product import Floats
from tarifa.warehouse.build import Build

from .priced_plans import on_prior, pricers
from .pricer import Pricer
from .tables import SENSITIVITIES, WALK
from .tariff_on_sale import on_sale
from .tariff_walk import shocked, walk


def write_repricing(build: Build) -> None:
    with build.step(WALK, SENSITIVITIES):
        priced, _ = pricers(build)
        priors = proposals(build)
        walks = (_walk(on_sale(build, new.product), on_prior(new, priors), new) for new in priced)
        build.append_all(WALK, (rows for steps in walks for rows in steps))
        build.append_all(SENSITIVITIES, (rows for pricer in priced for rows in _shocks(pricer)))


def _walk(current: Floats, old: Pricer, new: Pricer) -> Iterator[pa.Table]:
    if np.isnan(current).all():
        return
    for position, (step, change, premium) in enumerate(walk(current, old, new), start=1):
        row = {
            "position": position,
            "step": step,
            "change": 1000 * change,
            "premium": 1000 * premium,
        }
        yield by_age(new.product, row).filter(~np.isnan(current))


def _shocks(pricer: Pricer) -> Iterator[pa.Table]:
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
