"""Amounts added up into matrices, which are sparse where that multiplies faster."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from tarifa.plans.product import Floats

from .cohorts import Ints

Matrix: TypeAlias = "Floats | csr_array[np.float64, tuple[int, int]]"

_SPARSE_BELOW = 0.15
"""The share of a matrix that is filled. A plan with many policies fills more."""


def added_up(
    amounts: Mapping[str, Floats], places: Ints, shape: tuple[int, int]
) -> dict[str, Matrix]:
    """A matrix for each name. `places` says where each amount goes, counting row by row."""
    rows, columns = shape
    if places.size >= _SPARSE_BELOW * rows * columns:
        return {
            name: _sums(places, each, rows * columns).reshape(shape)
            for name, each in amounts.items()
        }
    filled, among = np.unique(places, return_inverse=True)
    row_starts = np.searchsorted(filled, np.arange(rows + 1) * columns)
    return {
        name: csr_array((_sums(among, each, filled.size), filled % columns, row_starts), shape)
        for name, each in amounts.items()
    }


def _sums(places: Ints, amounts: Floats, size: int) -> Floats:
    return np.bincount(places, amounts, size).astype(np.float64, copy=False)
