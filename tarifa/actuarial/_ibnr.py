"""Claims incurred but not reported, by chain ladder, with Mack's standard error."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Flags, Floats, Ints, floats, ratio
from ._errors import Refusal

Average = Literal["volume", "simple"]


@dataclass(frozen=True, eq=False)
class ChainLadder:
    factors: Floats
    """From each development period to the next."""
    undetermined: Flags
    """The factors that the triangle cannot give, which are taken as 1."""
    latest: Floats
    """Each origin's last known cumulative amount."""
    to_ultimate: Floats
    """From each development period to the ultimate, with the tail and any floor."""
    cumulative_factors: Floats
    """For each origin, from its latest amount to its ultimate."""
    standard_error: float | None
    """Mack's, of the total. None unless the factors are unfloored volume averages and the
    triangle is large enough to give their variances. It takes the tail as known."""
    standard_errors: Floats
    """The same for each origin, or NaN."""

    @property
    def ultimate(self) -> Floats:
        return self.latest * self.cumulative_factors

    @property
    def ibnr(self) -> Floats:
        return self.ultimate - self.latest


def chain_ladder(
    triangle: ArrayLike,
    average: Average = "volume",
    *,
    floor_factors: bool = False,
    tail: float = 1.0,
) -> ChainLadder:
    """Project cumulative amounts: a row per origin, NaN where unknown. A zero is a value.

    `floor_factors` keeps the running product of the factors, taken from the last development
    period back, from falling below 1. `tail` leads from the last period to the ultimate.
    """
    if average not in get_args(Average):
        raise Refusal("unknown average {name!r}", name=average)
    cells = floats(triangle)
    known = ~np.isnan(cells)
    if cells.ndim != 2 or cells.size == 0 or not known.any(axis=1).all():
        raise Refusal("a triangle needs at least one amount for every origin")
    paired = known[:, :-1] & known[:, 1:]
    before, after = np.where(paired, cells[:, :-1], 0.0), np.where(paired, cells[:, 1:], 0.0)

    if average == "volume":
        top, bottom = after.sum(axis=0), before.sum(axis=0)
    else:
        top, bottom = ratio(after, before).sum(axis=0), (before != 0).sum(axis=0)
    factors = ratio(top, bottom, otherwise=1.0)

    to_ultimate = np.full(cells.shape[1], max(tail, 1.0) if floor_factors else float(tail))
    for period in reversed(range(factors.size)):
        chained = factors[period] * to_ultimate[period + 1]
        to_ultimate[period] = max(chained, 1.0) if floor_factors else chained

    age = cells.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    latest = cells[np.arange(len(cells)), age]
    errors = np.full(len(cells) + 1, np.nan)
    if average == "volume" and not floor_factors:
        errors = tail * _mack_errors(before, after, factors, latest, age)
    total = None if np.isnan(errors[-1]) else float(errors[-1])
    return ChainLadder(
        factors, bottom == 0, latest, to_ultimate, to_ultimate[age], total, errors[:-1]
    )


def _mack_errors(
    before: Floats, after: Floats, factors: Floats, latest: Floats, age: Ints
) -> Floats:
    """Mack's recursion over development periods: for each origin, and last for their total."""
    variances, volumes = _mack_variances(before, after, factors), before.sum(axis=0)
    projected, squared = np.zeros((2, latest.size + 1))
    for period in range(int(age.min()), factors.size):
        joining = latest * (age == period)
        projected += np.append(joining, joining.sum())
        estimation = ratio(projected**2, volumes[period], otherwise=np.nan)
        added = np.where(projected != 0, variances[period] * (projected + estimation), 0.0)
        squared = squared * factors[period] ** 2 + added
        projected *= factors[period]
    return floats(np.sqrt(np.where(squared >= 0, squared, np.nan)))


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
