"""Rows of `staging.projection_cells` as arrays. With few to a plan, pandas would take most of the
time."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

Column = NDArray[Any]
Places = NDArray[np.int64]
_LARGEST = 2**62


class Cells:
    """Some rows of some columns. A column's rows are picked out when it is first read."""

    def __init__(self, source: "Mapping[str, Column] | Cells", places: Places) -> None:
        self._source, self._places = source, places
        self._read: dict[str, Column] = {}

    @classmethod
    def of(cls, columns: Mapping[str, Column] | pd.DataFrame) -> "Cells":
        arrays = {str(name): np.asarray(values) for name, values in columns.items()}
        return cls(arrays, np.arange(arrays["month"].size))

    @classmethod
    def by_plan(cls, table: pa.Table) -> dict[str, "Cells"]:
        columns = {name: _array(table[name]) for name in table.column_names}
        whole = cls(columns, np.arange(len(table)))
        return {columns["plan"][own[0]]: cls(columns, own) for own in whole.groups(["plan"])}

    def __len__(self) -> int:
        return self._places.size

    def __getitem__(self, name: str) -> Column:
        if name not in self._read:
            self._read[name] = self._source[name][self._places]
        return self._read[name]

    def at(self, chosen: Column) -> "Cells":
        """Those at these places, or where a flag for each is true."""
        return Cells(self, np.arange(len(self))[chosen])

    def having(self, **columns: Column) -> "Cells":
        """With these columns added, or replaced."""
        found = Cells(self._source, self._places)
        found._read = self._read | columns
        return found

    def numbered(self, names: Iterable[str]) -> tuple[Places, Places]:
        """The place of the first cell of each distinct key, in the keys' order, and each cell's
        key's number. A null is a value like any other."""
        key = np.zeros(len(self), dtype=np.int64)
        for name in names:
            values = self[name]
            if not (values == values[:1]).all():
                codes, distinct = pd.factorize(values, sort=True)
                if key.max() >= _LARGEST // (len(distinct) + 1):
                    key = np.unique(key, return_inverse=True)[1]
                key = key * (len(distinct) + 1) + np.where(codes < 0, len(distinct), codes)
        _, firsts, numbers = np.unique(key, return_index=True, return_inverse=True)
        return firsts, numbers

    def is_first(self, names: Iterable[str]) -> NDArray[np.bool_]:
        """Whether each cell is the first with its key."""
        found = np.zeros(len(self), dtype=bool)
        found[self.numbered(names)[0]] = True
        return found

    def groups(self, names: Iterable[str]) -> list[Places]:
        """The places of the cells of each distinct key."""
        numbers = self.numbered(names)[1]
        ends = np.bincount(numbers).cumsum()
        return np.split(np.argsort(numbers, kind="stable"), ends)[:-1]

    def funds(self, exchange_rates: Mapping[str, float]) -> float:
        """What their holders own outright, in the reporting currency."""
        rates = np.zeros(len(self))
        for places in self.groups(["currency"]):
            rates[places] = exchange_rates[self["currency"][places[0]]]
        return float(self["fund"] @ rates)


def _array(column: pa.ChunkedArray) -> Column:
    """Equal texts become one object."""
    if not pa.types.is_string(column.type):
        return np.asarray(column.to_numpy())
    coded = column.combine_chunks().dictionary_encode()
    texts = np.array([*coded.dictionary.to_pylist(), None], dtype=object)
    found: Column = texts[coded.indices.fill_null(-1).to_numpy()]
    return found
