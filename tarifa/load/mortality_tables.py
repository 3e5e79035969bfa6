"""The loaded mortality tables, in the form that the mathematics takes."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from tarifa.actuarial import MortalityTable
from tarifa.warehouse.sql import Connection, records

from .inputs import MORTALITY_TABLES


def mortality_tables(connection: Connection) -> dict[str, MortalityTable]:
    """A rate that is missing is NaN, so that whatever needs it stops."""
    rows: dict[tuple[str, str], dict[int | None, dict[int, float]]] = defaultdict(dict)
    for row in records(
        connection,
        f"""select mortality_table, min(file) over (partition by mortality_table) as file,
        age, policy_year, qx from {MORTALITY_TABLES}""",
    ):
        age, year = row["age"], row["policy_year"]
        part, place = (None, age) if year is None else (age, year)
        rows[row["mortality_table"], row["file"]].setdefault(part, {})[place] = row["qx"]
    tables = {}
    for (name, file), parts in rows.items():
        if ultimate := parts.get(None):
            qx = [ultimate.get(age, np.nan) for age in range(min(ultimate), max(ultimate) + 1)]
            select = _select({age: rates for age, rates in parts.items() if age is not None})
            has_gaps = np.isnan(np.concatenate([qx, *select.values()])).any()
            tables[name] = MortalityTable(
                min(ultimate), np.array(qx), select, name, file if has_gaps else None
            )
    return tables


def _select(given: Mapping[int, Mapping[int, float]]) -> dict[int, list[float]]:
    """An issue age has a gap if both a younger and an older one are select for longer."""
    ages = range(min(given, default=0), max(given, default=-1) + 1)
    own = np.array([max(given.get(age, [0])) for age in ages], dtype=np.int64)
    periods = np.minimum(np.maximum.accumulate(own), np.maximum.accumulate(own[::-1])[::-1])
    return {
        age: [given.get(age, {}).get(year, np.nan) for year in range(1, period + 1)]
        for age, period in zip(ages, periods, strict=True)
    }


def read_rates(
    connection: Connection, rows: str, select: Mapping[str, Mapping[int, list[float]]]
) -> dict[str, MortalityTable]:
    query = f"select mortality_table, min(age), list(qx order by age) from {rows} group by all"
    return {
        name: MortalityTable(first_age, np.array(qx), select[name], name)
        for name, first_age, qx in connection.execute(query).fetchall()
    }
