"""Credibility, and the blends that turn a study into an assumption."""

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, floats, ratio

FULL_CREDIBILITY = 1082.0
"""The claims that put an estimate within 5% of the truth nine times in ten."""


def credibility(claims: ArrayLike, full: float = FULL_CREDIBILITY) -> Floats:
    """Z = min(1, sqrt(claims / full))."""
    weight: Floats = np.minimum(1.0, np.sqrt(floats(claims) / full))
    return weight


def blend(observed: ArrayLike, weight: ArrayLike, prior: ArrayLike) -> Floats:
    """`Z x observed + (1 - Z) x prior`. Where Z is 0 the observation may be NaN."""
    z = floats(weight)
    return z * np.where(z > 0, floats(observed), 0.0) + (1 - z) * floats(prior)


def blend_lapses(observed: ArrayLike, weight: ArrayLike, prior: ArrayLike) -> Floats:
    """Lapse rates by policy year, from three vectors of one length.

    Years after the last with any credibility carry its rate on, moved in step with the prior.
    So a flat prior gives a flat tail, while a young book's first-year rate is not held for life.
    """
    rates, shape = blend(observed, weight, prior), floats(prior)
    credible = np.flatnonzero(floats(weight) > 0)
    if credible.size:
        last = credible[-1]
        rates[last:] = rates[last] * ratio(shape[last:], shape[last], otherwise=1.0)
    return np.minimum(rates, 1.0)


def selection_factors(observed: ArrayLike, weight: ArrayLike, prior: ArrayLike) -> Floats:
    """Blended factors by policy year, made non-decreasing and capped at 1."""
    # SciPy takes longer to import than everything else here together.
    from scipy.optimize import isotonic_regression

    # The floor lets a year with no deaths give way to its neighbours without dividing by zero.
    precision = np.maximum(floats(weight) ** 2, 1e-9)
    rising = isotonic_regression(blend(observed, weight, prior), weights=precision).x
    return np.minimum(rising, 1.0)


def buhlmann_straub(observed: ArrayLike, volume: ArrayLike, process_variance: float) -> Floats:
    """Z for each of several groups, from how much more their ratios differ than chance explains.

    `process_variance` is that of a ratio on one unit of volume. Z is 0 if they differ no more.
    """
    ratios, weights = floats(observed), floats(volume)
    total = weights.sum()
    if np.count_nonzero(weights) < 2 or not process_variance > 0:
        return np.zeros_like(weights)
    spread = weights @ (ratios - weights @ ratios / total) ** 2
    excess = spread - (np.count_nonzero(weights) - 1) * process_variance
    between = max(excess, 0.0) / (total - weights @ weights / total)
    return floats(weights * between / (weights * between + process_variance))
