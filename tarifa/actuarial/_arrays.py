"""Array types and the few array operations that every calculation shares."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ActuarialError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
ByYear = float | Sequence[float] | Floats


def floats(values: ArrayLike) -> Floats:
    """A read-only copy, so that a frozen value cannot be changed through its arrays."""
    array = np.array(values, dtype=np.float64)
    array.setflags(write=False)
    return array


def by_year(values: ByYear, years: int) -> Floats:
    """One value for each policy year. A short list runs on with its last value."""
    given = np.atleast_1d(floats(values))
    if given.size == 0:
        raise ActuarialError("a list by policy year needs at least one value")
    return given[np.minimum(np.arange(years), given.size - 1)]


def within(lengths: Ints, years: int) -> Flags:
    """Whether each policy year is among the first `lengths` of its row."""
    return np.arange(years) < lengths[:, None]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """`top / bottom`, or `otherwise` where the bottom is zero."""
    numerator, denominator = np.broadcast_arrays(floats(top), floats(bottom))
    result = np.full(numerator.shape, otherwise)
    np.divide(numerator, denominator, out=result, where=denominator != 0)
    return result
