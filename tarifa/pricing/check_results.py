"""How a plan's new rates fare in each check."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tarifa.messages import tr

from .checks import finding
from .pricer import Pricer


def check_results(pricer: Pricer) -> Iterator[dict[str, Any]]:
    """For each check, the columns of `pricing.checks` by issue age.

    With size bands each slice's rate is checked, and an age shows the one that fares worst.
    """
    settings, ages = pricer.product.plan.checks, np.arange(pricer.premium.size)
    slices = [
        tr("Per thousand up to {limit:,.0f}", limit=pricer.limits[0])
        if pricer.limits
        else tr("Per thousand"),
        *(tr("Per thousand above {limit:,.0f}", limit=limit) for limit in pricer.limits),
    ]
    small = _small_policy(pricer)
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


def _small_policy(pricer: Pricer) -> str:
    if not (size := pricer.small_sum):
        return tr("any sum, as nothing is charged per policy,")
    if pricer.product.plan.checks.small_sum is None:
        return tr("a sum of {size:,.0f} (half the average)", size=size)
    return tr("a sum of {size:,.0f}", size=size)
