"""A product's arrays as rows, gathered into Arrow tables of a size that is quick to insert."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from .product import Product

_BATCH = 122_880
"""Rows: as many as DuckDB stores together. It rewrites smaller groups to merge them."""


class Rows(NamedTuple):
    size: int
    columns: Mapping[str, Any]
    """Each is an array with a value for each row, or one value for all. NaN in an array is null."""

    def where(self, kept: Any) -> "Rows":
        columns = {name: v[kept] if _varies(v) else v for name, v in self.columns.items()}
        return Rows(int(np.count_nonzero(kept)), columns)


def rows(product: Product, ages: Any, columns: Mapping[str, Any]) -> Rows:
    """A column is one value for each of `ages`, or one for all."""
    return Rows(len(ages), {"plan": product.code, **product.class_by_row, "age": ages, **columns})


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
    cells |= {name: v[positions] for name, v in product.class_by_row.items() if _varies(v)}
    return rows(product, contract.ages[positions], {"policy_year": years + 1} | cells)


def arrays(result: Any) -> dict[str, Any]:
    """The fields of one of the library's results, by name."""
    return {item.name: getattr(result, item.name) for item in fields(result)}


@contextmanager
def batches(
    append: Callable[[Any, pa.Table], None], *, in_background: bool = False
) -> Iterator[Callable[[Any, Rows], None]]:
    """Gives a function that adds rows to a table. They reach `append` a batch at a time.

    So memory does not grow with the plans, and a few large inserts replace many small ones. One
    batch can be inserted `in_background` while the next is worked out, if `append` has a
    connection to itself.
    """
    waiting: dict[int, _Waiting] = {}
    inserting: list[Future[None]] = []

    def insert(table: Any, batch: pa.Table) -> None:
        if inserting:
            inserting.pop().result()
        if in_background:
            inserting.append(thread.submit(append, table, batch))
        else:
            append(table, batch)

    def add(table: Any, part: Rows) -> None:
        if part.size:
            own = waiting.get(id(table)) or waiting.setdefault(id(table), _Waiting(table))
            own.parts.append(part)
            own.size += part.size
            if own.size >= _BATCH:
                insert(table, own.take(own.size // _BATCH * _BATCH))

    with ThreadPoolExecutor(max_workers=1) as thread:
        yield add
        for own in waiting.values():
            if own.size:
                insert(own.table, own.take(own.size))
        for last in inserting:
            last.result()


@dataclass
class _Waiting:
    """The rows of one table that are still to be inserted."""

    table: Any
    size: int = 0
    parts: list[Rows] = field(default_factory=list)
    left_over: pa.Table | None = None

    def take(self, count: int) -> pa.Table:
        tables = [] if self.left_over is None else [self.left_over]
        tables += [_joined(self.parts)] if self.parts else []
        whole = pa.concat_tables(tables, promote_options="permissive").combine_chunks()
        # A copy, as a slice would keep all the rows alive.
        self.left_over = whole.take(np.arange(count, len(whole))) if count < len(whole) else None
        self.size, self.parts = len(whole) - count, []
        return whole.slice(0, count)


def _joined(parts: Sequence[Rows]) -> pa.Table:
    """A column that a part lacks is null there."""
    owners = pa.array(np.repeat(np.arange(len(parts)), [part.size for part in parts]))
    columns = {}
    for name in dict.fromkeys(name for part in parts for name in part.columns):
        values: list[Any] = [part.columns.get(name) for part in parts]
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
