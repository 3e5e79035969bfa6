"""Claims incurred but not reported, by chain ladder, with Mack's standard error."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Floats, Ints, floats, ratio
from ._errors import ActuarialError

Average = Literal["volume", "simple"]


@dataclass(frozen=True, eq=False)
class ChainLadder:
    factors: Floats
    """From each development period to the next."""
    undetermined: Flags
    """The factors that the triangle cannot give, which are taken as 1."""
    latest: Floats
    """Each origin's last known cumulative amount."""
    cumulative_factors: Floats
    """For each origin, from its latest amount to its ultimate."""
    standard_error: float | None
    """Mack's, of the total. None unless the factors are unfloored volume averages and the
    triangle is large enough to give their variances."""

    @property
    def ultimate(self) -> Floats:
        return self.latest * self.cumulative_factors

    @property
    def ibnr(self) -> Floats:
        return self.ultimate - self.latest


def chain_ladder(
    triangle: ArrayLike, average: Average = "volume", *, floor_factors: bool = False
) -> ChainLadder:
    """Project cumulative amounts: a row per origin, NaN where unknown. A zero is a value.

    `floor_factors` keeps the running product of the factors, taken from the last development
    period back, from falling below 1.
    """
    if average not in get_args(Average):
        raise ActuarialError(f"unknown average {average!r}")
    cells = floats(triangle)
    known = ~np.isnan(cells)
    if cells.ndim != 2 or cells.size == 0 or not known.any(axis=1).all():
        raise ActuarialError("a triangle needs at least one amount for every origin")
    paired = known[:, :-1] & known[:, 1:]
    before, after = np.where(paired, cells[:, :-1], 0.0), np.where(paired, cells[:, 1:], 0.0)

    if average == "volume":
        top, bottom = after.sum(axis=0), before.sum(axis=0)
    else:
        top, bottom = ratio(after, before).sum(axis=0), (before != 0).sum(axis=0)
    factors = ratio(top, bottom, otherwise=1.0)

    to_ultimate = np.ones(cells.shape[1])
    for period in reversed(range(factors.size)):
        chained = factors[period] * to_ultimate[period + 1]
        to_ultimate[period] = max(chained, 1.0) if floor_factors else chained

    age = cells.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    latest = cells[np.arange(len(cells)), age]
    error = None
    if average == "volume" and not floor_factors:
        error = _mack_error(before, after, factors, latest, age)
    return ChainLadder(factors, bottom == 0, latest, to_ultimate[age], error)


def _mack_error(
    before: Floats, after: Floats, factors: Floats, latest: Floats, age: Ints
) -> float | None:
    """Mack's recursion over development periods, on the total of the origins still open."""
    variances = _mack_variances(before, after, factors)
    volumes = before.sum(axis=0)
    projected = squared_error = 0.0
    for period in range(int(age.min()), factors.size):
        projected += latest[age == period].sum()
        squared_error *= factors[period] ** 2
        if projected:
            estimation = ratio(projected**2, volumes[period], otherwise=np.nan)
            squared_error += variances[period] * (projected + float(estimation))
        projected *= factors[period]
    return float(np.sqrt(squared_error)) if squared_error >= 0 else None


def _mack_variances(before: Floats, after: Floats, factors: Floats) -> Floats:
    """A period with fewer than two ratios follows Mack's rule from the two before it."""
    counts = (before != 0).sum(axis=0)
    spread = ratio((after - factors * before) ** 2, before).sum(axis=0)
    variances = ratio(spread, np.maximum(counts - 1, 0), otherwise=np.nan)
    for period in np.flatnonzero(counts < 2):
        if period >= 2:
            older, newer = variances[period - 2 : period]
            variances[period] = np.min([float(ratio(newer**2, older)), older, newer])
    return variances
