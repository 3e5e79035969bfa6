"""The loaded mortality tables, in the form that the mathematics takes."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from tarifa.actuarial import MortalityTable
from tarifa.schema.inputs import MORTALITY_TABLES
from tarifa.schema.study_statistics import OWN_TABLES
from tarifa.warehouse.sql import Connection, records


def own_tables(connection: Connection) -> dict[str, MortalityTable]:
    """Those that the close graduated."""
    return _tables(connection, str(OWN_TABLES), defaultdict(dict))


def mortality_tables(connection: Connection) -> dict[str, MortalityTable]:
    select: dict[str, dict[int, list[float]]] = defaultdict(dict)
    for row in records(
        connection,
        f"""select mortality_table, age, list(qx order by policy_year) as qx
        from {MORTALITY_TABLES} where policy_year is not null group by all""",
    ):
        select[row["mortality_table"]][row["age"]] = row["qx"]
    return _tables(connection, f"{MORTALITY_TABLES} where policy_year is null", select)


def _tables(
    connection: Connection, rows: str, select: Mapping[str, Mapping[int, list[float]]]
) -> dict[str, MortalityTable]:
    query = f"select mortality_table, min(age), list(qx order by age) from {rows} group by all"
    return {
        name: MortalityTable(first_age, np.array(qx), select[name], name)
        for name, first_age, qx in connection.execute(query).fetchall()
    }
