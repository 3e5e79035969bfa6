"""A product's arrays as rows. Arrow tables are much quicker than pandas to build and join."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from .product import Product


def rows(product: Product, ages: Any, columns: Mapping[str, Any]) -> pa.Table:
    """A column is one value for each of `ages`, or one for all. NaN becomes null."""
    cells = {"plan": product.code, **product.risk._asdict(), "age": ages, **columns}
    return pa.table(
        {
            name: pa.array(value, from_pandas=True)
            if np.ndim(value)
            else pa.repeat(value, len(ages))
            for name, value in cells.items()
        }
    )


def by_age(product: Product, columns: Mapping[str, Any]) -> pa.Table:
    return rows(product, product.contract.ages, columns)


def by_year(product: Product, columns: Mapping[str, Any], kept: ArrayLike = True) -> pa.Table:
    """A row for each issue age and policy year of the cover that is `kept`."""
    contract = product.contract
    chosen = contract.in_cover & np.asarray(kept)
    positions, years = np.nonzero(chosen)
    cells = {
        name: np.broadcast_to(value, chosen.shape)[chosen] if np.ndim(value) else value
        for name, value in columns.items()
    }
    return rows(product, contract.ages[positions], {"policy_year": years + 1} | cells)


def arrays(result: Any) -> dict[str, Any]:
    """The fields of one of the library's results, by name."""
    return {item.name: getattr(result, item.name) for item in fields(result)}
