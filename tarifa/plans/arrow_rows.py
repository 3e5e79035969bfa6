"""A product's arrays as rows, gathered into Arrow tables of a size that is quick to insert."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from .product import Product

_BATCH = 2 * 122_880
"""Rows. DuckDB stores them in groups of half as many."""


class Rows(NamedTuple):
    size: int
    columns: Mapping[str, Any]
    """Each is an array with a value for each row, or one value for all. NaN in an array is null."""

    def where(self, kept: Any) -> "Rows":
        columns = {name: v[kept] if _varies(v) else v for name, v in self.columns.items()}
        return Rows(int(np.count_nonzero(kept)), columns)


def rows(product: Product, ages: Any, columns: Mapping[str, Any]) -> Rows:
    """A column is one value for each of `ages`, or one for all."""
    sex, smoker = product.risk
    cell = {"plan": product.code, "sex": sex, "smoker": smoker, "age": ages}
    return Rows(len(ages), {**cell, **columns})


def by_age(product: Product, columns: Mapping[str, Any]) -> Rows:
    return rows(product, product.contract.ages, columns)


def by_year(product: Product, columns: Mapping[str, Any], kept: ArrayLike = True) -> Rows:
    """A row for each issue age and policy year of the cover that is `kept`."""
    contract = product.contract
    chosen = contract.in_cover & np.asarray(kept)
    positions, years = np.nonzero(chosen)

    def picked(value: Any) -> Any:
        whole = value if value.shape == chosen.shape else np.broadcast_to(value, chosen.shape)
        return whole[chosen]

    cells = {name: picked(value) if _varies(value) else value for name, value in columns.items()}
    return rows(product, contract.ages[positions], {"policy_year": years + 1} | cells)


def arrays(result: Any) -> dict[str, Any]:
    """The fields of one of the library's results, by name."""
    return {item.name: getattr(result, item.name) for item in fields(result)}


@contextmanager
def batches(
    append: Callable[[Any, pa.Table], None],
) -> Iterator[Callable[[Any, Rows], None]]:
    """Gives a function that adds rows to a table. They reach `append` a batch at a time.

    So memory does not grow with the plans, and a few large inserts replace many small ones.
    """
    waiting: dict[int, tuple[Any, list[Rows]]] = {}
    sizes: dict[int, int] = {}

    def add(table: Any, part: Rows) -> None:
        if part.size:
            key = id(table)
            waiting.setdefault(key, (table, []))[1].append(part)
            sizes[key] = sizes.get(key, 0) + part.size
            if sizes[key] >= _BATCH:
                del sizes[key]
                append(table, _joined(waiting.pop(key)[1]))

    yield add
    while waiting:
        table, parts = waiting.popitem()[1]
        append(table, _joined(parts))


def _joined(parts: Sequence[Rows]) -> pa.Table:
    """A column that a part lacks is null there."""
    owners = pa.array(np.repeat(np.arange(len(parts)), [part.size for part in parts]))
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part.columns):
        values = [part.columns.get(name) for part in parts]
        if any(map(_varies, values)):
            pieces = [
                value if _varies(value) else np.full(part.size, np.nan if value is None else value)
                for part, value in zip(parts, values, strict=True)
            ]
            columns[name] = pa.array(np.concatenate(pieces), from_pandas=True)
        else:
            columns[name] = pa.array(values).take(owners)
    return pa.table(columns)


def _varies(value: Any) -> bool:
    if isinstance(value, list | tuple):
        raise TypeError("a column of several values must be an array")
    return isinstance(value, np.ndarray)
