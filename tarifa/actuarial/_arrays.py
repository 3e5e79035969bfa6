"""Array types and the few array operations that every calculation shares."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import Refusal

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
    given = np.asarray(values, dtype=np.float64)
    if not given.ndim:
        return given.repeat(years)
    if given.shape[-1] == years:
        return given
    if given.size == 0:
        raise Refusal("a list by policy year needs at least one value")
    return given[..., np.minimum(np.arange(years), given.shape[-1] - 1)]


def column(values: ArrayLike) -> Floats:
    """One number, or one for each issue age, shaped to multiply an array by policy year."""
    return floats(values).reshape(-1, 1)


def within(lengths: Ints, years: int) -> Flags:
    """Whether each policy year is among the first `lengths` of its row."""
    return np.arange(years) < lengths[:, None]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> Floats:
    """`top / bottom`, or `otherwise` where the bottom is zero."""
    numerator, denominator = np.asarray(top), np.asarray(bottom)
    result = np.full(np.broadcast(numerator, denominator).shape, otherwise)
    np.divide(numerator, denominator, out=result, where=denominator != 0)
    return result


def tail_sums(values: Floats) -> Floats:
    """Along the last axis: each value plus all those after it."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]


def remaining_value(due: Floats, discount: Floats) -> Floats:
    """At each anniversary, what is `due` then and later; `discount` leads back over each year.

    It is built backwards, so that it never divides by a chance of survival that may be 0.
    """
    value, steps = np.moveaxis(due, -1, 0).copy(), np.moveaxis(discount, -1, 0).copy()
    for year in reversed(range(len(steps))):
        value[year] += steps[year] * value[year + 1]
    return np.ascontiguousarray(np.moveaxis(value, 0, -1))
