"""The loaded mortality tables, in the form that the mathematics takes."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from tarifa.actuarial import MortalityTable
from tarifa.warehouse.sql import Connection, records

from .inputs import MORTALITY_TABLES


def mortality_tables(connection: Connection) -> dict[str, MortalityTable]:
    select: dict[str, dict[int, list[float]]] = defaultdict(dict)
    for row in records(
        connection,
        f"""select mortality_table, age, list(qx order by policy_year) as qx
        from {MORTALITY_TABLES} where policy_year is not null group by all""",
    ):
        select[row["mortality_table"]][row["age"]] = row["qx"]
    return read_rates(connection, f"{MORTALITY_TABLES} where policy_year is null", select)


def read_rates(
    connection: Connection, rows: str, select: Mapping[str, Mapping[int, list[float]]]
) -> dict[str, MortalityTable]:
    query = f"select mortality_table, min(age), list(qx order by age) from {rows} group by all"
    return {
        name: MortalityTable(first_age, np.array(qx), select[name], name)
        for name, first_age, qx in connection.execute(query).fetchall()
    }
