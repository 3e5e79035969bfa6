"""Random draws that are spread evenly, so that a small book still shows its planted rates.

Each policy keeps its own chances. Only the totals vary less than they would by chance alone.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from tarifa.plans.product import Floats


def evenly(
    rng: np.random.Generator, chance: Floats, among: NDArray[np.bool_], *keys: NDArray[Any]
) -> NDArray[np.bool_]:
    """To which of the policies `among` it happens, by systematic sampling.

    Line them up by the keys, and any run of them is within one of its expected number.
    """
    order = np.lexsort([key[among] for key in reversed(keys)])
    expected = rng.random() + np.cumsum(chance[among][order])
    happens = np.empty(order.size, dtype=bool)
    happens[order] = np.diff(np.floor(expected), prepend=0) > 0
    return happens


def evenly_normal(rng: np.random.Generator, *keys: NDArray[Any]) -> Floats:
    """Standard normal values. The n policies that share their keys get one from each nth."""
    count = keys[0].size
    order = np.lexsort([rng.random(count), *keys])
    changes = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    starts = np.flatnonzero(np.append(True, changes))
    sizes = np.diff(starts, append=count)
    rank = np.arange(count) - np.repeat(starts, sizes)
    values = np.empty(count)
    values[order] = ndtri((rank + rng.random(count)) / np.repeat(sizes, sizes))
    return values
