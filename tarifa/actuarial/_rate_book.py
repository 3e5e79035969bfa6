"""From a yearly rate to what one policy pays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, floats
from ._errors import Refusal

_SURCHARGES = {1: 0.0, 2: 0.04, 4: 0.06, 12: 0.10}


def instalment(premium: ArrayLike, payments: int, surcharge: float | None = None) -> Floats:
    """Each of a year's `payments`. The usual surcharge is 4% for 2, 6% for 4 and 10% for 12."""
    surcharge = _SURCHARGES.get(payments) if surcharge is None else surcharge
    if surcharge is None or payments < 1:
        raise Refusal(
            "there is no usual surcharge for {payments} payments",
            payments=payments,
            argument="payments",
        )
    return floats(premium) * (1 + surcharge) / payments


def banded_rate(sum_assured: float, limits: Sequence[float], rates: ArrayLike) -> Floats:
    """The mean of `rates`, one for each slice of the sum that the rising `limits` cut it into."""
    edges = np.array([0.0, *limits, np.inf])
    if not (sum_assured > 0 and (np.diff(edges) > 0).all()):
        raise Refusal("the sum must be above 0, and the limits must rise from 0", argument="limits")
    slices = np.diff(np.minimum(edges, sum_assured))
    return floats(np.tensordot(slices / sum_assured, floats(rates), axes=1))
