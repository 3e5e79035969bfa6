"""Whether graduated rates fit the deaths that they came from."""

from dataclasses import dataclass
from math import comb

import numpy as np

from ._arrays import Floats
from ._graduation import Graduation

_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class FitTest:
    statistic: float
    p_value: float
    """NaN where there is too little data for the test."""


def goodness_of_fit(graduation: Graduation) -> dict[str, FitTest]:
    """On groups of neighbouring ages that each expect five deaths or more.

    `chi_square` finds deviations that are too large, `signs` too many on one side, and `runs`
    (Stevens's) too few runs of positive ones.
    """
    from scipy.special import chdtrc  # slow to import, and not needed for a quotation

    deviations = _deviations(graduation)
    count, above = deviations.size, deviations > 0
    positive, runs = int(above.sum()), int(np.count_nonzero(np.diff(above, prepend=False) & above))
    squares, free = float(deviations @ deviations), count - graduation.degrees_of_freedom
    fewer = sum(comb(count, k) for k in range(min(positive, count - positive) + 1))
    as_few = sum(
        comb(positive - 1, k - 1) * comb(count - positive + 1, k) for k in range(1, runs + 1)
    )
    return {
        "chi_square": FitTest(squares, float(chdtrc(free, squares)) if free >= 1 else np.nan),
        "signs": FitTest(positive, min(1.0, 2 * fewer / 2**count)),
        "runs": FitTest(runs, as_few / comb(count, positive) if positive else np.nan),
    }


def _deviations(graduation: Graduation) -> Floats:
    expected = graduation.exposure * graduation.qx
    starts, gathered = [0], 0.0
    for position, deaths in enumerate(expected, start=1):
        gathered += deaths
        if gathered >= _FEWEST_EXPECTED and expected[position:].sum() >= _FEWEST_EXPECTED:
            starts.append(position)
            gathered = 0.0
    variance = np.add.reduceat(expected * (1 - graduation.qx), starts)
    deviations: Floats = np.add.reduceat(graduation.deaths - expected, starts) / np.sqrt(variance)
    return deviations
