"""Exact confidence intervals, so that no events never gives an interval from 0 to 0."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, floats, ratio


def poisson_interval(
    actual: ArrayLike, expected: ArrayLike, confidence: float = 0.95, *, size: ArrayLike = 1.0
) -> tuple[Floats, Floats]:
    """Garwood's bounds on `actual / expected`; NaN where nothing is expected.

    For amounts, `size` is a claim's second moment over its first: the size of the equal claims
    that would vary as much.
    """
    from scipy.special import gammaincinv  # slow to import, and not needed for a quotation

    tail, claims = (1 - confidence) / 2, ratio(actual, size)
    low = np.where(claims > 0, gammaincinv(np.maximum(claims, 1e-300), tail), 0.0)
    unit = ratio(size, expected, otherwise=np.nan)
    return low * unit, gammaincinv(claims + 1, 1 - tail) * unit


def binomial_interval(
    events: ArrayLike, exposure: ArrayLike, confidence: float = 0.95, *, size: ArrayLike = 1.0
) -> tuple[Floats, Floats]:
    """Clopper and Pearson's bounds on `events / exposure`; NaN where there is no exposure.

    For amounts, `size` is a policy's second moment over its first.
    """
    from scipy.special import betaincinv

    tail, trials = (1 - confidence) / 2, ratio(exposure, size)
    hits = np.minimum(ratio(events, size), trials)
    misses = trials - hits
    low = np.where(hits > 0, betaincinv(np.maximum(hits, 1e-300), misses + 1, tail), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, np.maximum(misses, 1e-300), 1 - tail), 1.0)
    unknown = np.where(trials > 0, 0.0, np.nan)
    return floats(low + unknown), floats(high + unknown)
