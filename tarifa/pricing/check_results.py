"""How a plan's new rates fare in each check."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .checks import finding
from .pricer import Pricer


def check_results(pricer: Pricer) -> Iterator[dict[str, Any]]:
    """For each check, the columns of `pricing.checks` by issue age.

    With size bands each slice's rate is checked, and an age shows the one that fares worst.
    """
    settings, ages = pricer.product.plan.checks, np.arange(pricer.premium.size)
    slices = ["", *(f" above {limit:,.0f}" for limit in pricer.limits)]
    small = "any sum, as nothing is charged per policy,"
    if size := pricer.small_sum:
        small = f"a sum of {size:,.0f}" + " (half the average)" * (settings.small_sum is None)
    for name in pricer.conditions:
        found = [
            finding(name, band.conditions[name], band.premium, small, label)
            for band, label in zip(pricer.bands, slices, strict=True)
            if name in band.conditions
        ]
        ranks = [np.where(f.passed, np.nan_to_num(f.margin, nan=np.inf), -np.inf) for f in found]
        worst = np.argmin(ranks, axis=0)
        row = {
            column: np.array([getattr(f, column) for f in found], kind)[worst, ages]
            for column, kind in zip(found[0]._fields, (bool, object, float, float), strict=True)
        }
        accepted = np.full(ages.size, None)
        accepted[~row["passed"]] = settings.accept.get(name)
        yield {"name": name, **row, "accepted_because": accepted}
