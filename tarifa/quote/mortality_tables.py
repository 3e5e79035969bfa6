"""The mortality tables that a quotation needs, straight from the company's folder."""

from collections.abc import Collection
from pathlib import Path

from tarifa.errors import DataError
from tarifa.load.file_tables import UNREADABLE
from tarifa.load.inputs import MORTALITY_TABLES
from tarifa.load.mortality_tables import mortality_tables
from tarifa.load.readers import KINDS
from tarifa.load.readers.faults import refuse_faults
from tarifa.load.readers.folder import sources
from tarifa.messages import tr
from tarifa.plans.risk_classes import Tables, check_table_names
from tarifa.settings import Company, Plan
from tarifa.warehouse.sql import connect, create_tables, records

_UNUSABLE = f"""
    from (
        select file, line, case
            when not bool_or(policy_year is null) over (partition by mortality_table)
                then 'no_ultimate'
            when policy_year is null and qx < 1 and 1 = max(qx) over (
                partition by mortality_table, policy_year order by age)
                then 'past_the_end'
        end as cause
        from {MORTALITY_TABLES}
    ) where cause is not null order by all limit 1"""


def read_tables(folder: Path, company: Company, plan: Plan, also: Collection[str] = ()) -> Tables:
    kind = KINDS["table"]
    named = {
        k: n
        for k, n in company.named_tables().items()
        if k[:2] in (plan.key, ("study", "expected_table"))
    }
    files = sources(kind, folder, company)
    with connect() as connection:
        create_tables(connection, [MORTALITY_TABLES, UNREADABLE])
        unread = []
        for source in files:
            if any(name.startswith(source.name) for name in (*named.values(), *also)):
                kind.read(connection, source)
            else:
                unread.append(source.name)
        refuse_faults(connection, kind)
        for row in records(connection, _UNUSABLE):
            file, line = row["file"], row["line"]
            if row["cause"] == "no_ultimate":
                raise DataError(
                    tr(
                        "{file}, line {line}: the table has no ultimate rates, which leave "
                        "policy_year empty.",
                        file=file,
                        line=line,
                    )
                )
            raise DataError(
                tr("{file}, line {line}: an earlier age has a rate of 1.", file=file, line=line)
            )
        tables = mortality_tables(connection)
    check_table_names(named, [*tables, *unread])
    return tables
