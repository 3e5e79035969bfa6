"""The mortality tables that a quotation needs, straight from the company's folder."""

from collections.abc import Collection
from pathlib import Path

from tarifa.actuarial import ActuarialError
from tarifa.errors import DataError
from tarifa.products.lives import Tables, check_table_names
from tarifa.products.tables import mortality_tables
from tarifa.readers import KINDS
from tarifa.readers.faults import refuse_faults
from tarifa.readers.folder import sources
from tarifa.schema.audit import UNREADABLE
from tarifa.schema.inputs import MORTALITY_TABLES
from tarifa.settings import Company
from tarifa.warehouse.sql import connect, create_tables, records

_OUT_OF_STEP = f"""
    from (
        select file, line, case
            when policy_year is null
                then age - lag(age) over (partition by file, policy_year order by age)
            else policy_year - lag(policy_year, 1, 0) over (
                partition by file, age, policy_year is null order by policy_year)
        end as step, qx, bool_or(policy_year is null) over (partition by file) as has_ultimate
        from {MORTALITY_TABLES}
    ) where step <> 1 or qx not between 0 and 1 or not has_ultimate order by all limit 1"""


def read_tables(folder: Path, company: Company, names: Collection[str]) -> Tables:
    kind = KINDS["table"]
    found = {source.name: source for source in sources(kind, folder, company.currency)}
    check_table_names(company, list(found))
    with connect() as connection:
        create_tables(connection, [MORTALITY_TABLES, UNREADABLE])
        for name in found.keys() & names:
            if not kind.read(connection, found[name]).rows:
                raise DataError(f"{found[name].label} has no rates.")
        refuse_faults(connection, kind)
        for row in records(connection, _OUT_OF_STEP):
            raise DataError(
                f"{row['file']}, line {row['line']}: a table needs one ultimate rate from 0 to 1 "
                "at each age, and select years from 1, with none missing."
            )
        try:
            return mortality_tables(connection)
        except ActuarialError as error:
            raise DataError(str(error)) from None
