"""Finds ids that a spreadsheet has taken for numbers and rounded."""

from tarifa.load.readers.source import Reading
from tarifa.messages import tr
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import Connection


def warn_of_rounded_ids(connection: Connection, table: Table, reading: Reading) -> None:
    """Excel writes a long number as 4.68769E+17, or keeps 15 digits and fills up with zeros."""
    for name in (name for name in ("policy_id", "claim_id") if name in table.column_names):
        rows = connection.execute(
            f"""select count(*), min(line), arg_min({name}, line) from (
                select line, {name}, contains({name}, '+') as has_power from {table}
                where (contains({name}, '+') or strlen({name}) > 15)
                and regexp_full_match({name}, '[0-9]([.,][0-9]+)?[Ee][+][0-9]+|[0-9]{{16,}}')
            ) group by has_power
            having has_power or (count(distinct {name}) > 2 and bool_and(rtrim({name}[16:], '0') =
            ''))
            order by 2"""
        ).fetchall()
        for count, line, value in rows:
            reading.warnings.append(
                tr(
                    "{column} '{value}' on line {line} looks rounded by a spreadsheet, so it may "
                    "match the wrong rows or none. Ids like it: {count:,}. Export them again, as "
                    "text.",
                    column=name,
                    value=value,
                    line=line,
                    count=count,
                )
            )
