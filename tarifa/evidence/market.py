"""Table rates, inflation and exchange rates, looked up for the stages."""

import numpy as np
import pandas as pd

from tarifa.actuarial import MortalityTable
from tarifa.products.product import Floats
from tarifa.schema import inputs, studies
from tarifa.settings import Plan, SettingError
from tarifa.warehouse.build import Build


def cell_rates(
    table: MortalityTable, ages: pd.Series, policy_years: pd.Series, multiplier: float = 1.0
) -> Floats:
    """q for each pair of issue age and policy year; NaN where the table has none."""
    years = policy_years.to_numpy(dtype=np.int64)
    distinct, rows = np.unique(ages.to_numpy(dtype=np.int64), return_inverse=True)
    rates: Floats = table.rates(distinct, int(years.max(initial=1)), multiplier)[rows, years - 1]
    return rates


def inflation_by_year(build: Build) -> dict[int, float]:
    """December on December, for the years that the index covers by the valuation date."""
    rows = build.records(f"from {studies.PRICE_LEVELS} where inflation is not null")
    return {row["year"]: row["inflation"] for row in rows}


def last_complete_year(build: Build) -> int:
    as_of = build.company.as_of
    return as_of.year - ((as_of.month, as_of.day) != (12, 31))


def exchange_rate(build: Build, plan: Plan) -> float:
    """The plan's currency in the reporting currency, at the valuation date."""
    company = build.company
    if plan.currency in (None, company.currency):
        return 1.0
    rate: float | None = build.scalar(
        f"""select arg_max(value, date) from {inputs.INDICES}
        where upper(index_name) = $1 and date between $2 - 30 and $2 and value > 0""",
        plan.currency,
        company.as_of,
    )
    if rate is None:
        cause = f"indices/ has no series of this name with a value in the month to {company.as_of}"
        raise SettingError((*plan.key, "currency"), cause)
    return rate
