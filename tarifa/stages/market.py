"""The loaded mortality tables and price index, in the form that the mathematics takes."""

import numpy as np
import pandas as pd

from tarifa.actuarial import MortalityTable
from tarifa.schema import inputs, results
from tarifa.warehouse.build import Build

from .products import Floats


def mortality_tables(build: Build) -> dict[str, MortalityTable]:
    tables = {}
    for table in build.records(
        f"""select mortality_table as name, min(age) as first_age, list(qx order by age) as qx
        from {inputs.MORTALITY_TABLES} where policy_year is null group by all"""
    ):
        select = build.records(
            f"select age, list(qx order by policy_year) as qx from {inputs.MORTALITY_TABLES} "
            "where mortality_table = ? and policy_year is not null group by age",
            table["name"],
        )
        tables[table["name"]] = MortalityTable(**table, select={r["age"]: r["qx"] for r in select})
    return tables


def cell_rates(
    table: MortalityTable, ages: pd.Series, policy_years: pd.Series, multiplier: float = 1.0
) -> Floats:
    """q for each pair of issue age and policy year; NaN where the table has none."""
    years = policy_years.to_numpy(dtype=np.int64)
    by_year = table.rates(ages, int(years.max(initial=1)), multiplier)
    rates: Floats = by_year[np.arange(years.size), years - 1]
    return rates


def inflation_by_year(build: Build) -> dict[int, float]:
    """December on December, for the years that the index covers by the valuation date."""
    rows = build.records(f"from {results.PRICE_LEVELS} where inflation is not null")
    return {row["year"]: row["inflation"] for row in rows}


def last_complete_year(build: Build) -> int:
    as_of = build.company.as_of
    return as_of.year - ((as_of.month, as_of.day) != (12, 31))
