"""A listing's own totals, which must neither count twice nor disagree with its rows unnoticed."""

from collections.abc import Sequence

from tarifa.load.readers.source import Reading, Row
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.titles_and_totals import TOTAL
from tarifa.messages import tr
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import Connection, literal, records, scalar


def check_totals(
    connection: Connection,
    table: Table,
    found: Sequence[Found],
    totals: Sequence[Row],
    reading: Reading,
) -> None:
    """A lone total is the whole file's, and shows whether rows were lost on the way here."""
    for item in (item for item in found if item.column.money and len(totals) == 1):
        line, cells = totals[0]
        stated = parse_number(cells[item.position]).readings.values()
        added = scalar(connection, f"select sum({item.column.name})::double from {table}") or 0.0
        scales = (1, 1e3, 1e6)
        if stated and not any(
            abs(float(v) * s - added) <= s + 1e-6 * abs(added) for v in stated for s in scales
        ):
            reading.warnings.append(
                tr(
                    "the total of '{header}' on line {line} is {stated}, but the rows add up to "
                    "{added:,.2f}. Check that the export is whole.",
                    header=item.header,
                    line=line,
                    stated=cells[item.position].lstrip(chr(1)),
                    added=added,
                )
            )


def drop_yearly_totals(connection: Connection, table: Table, reading: Reading) -> None:
    """Rows named Total that equal the rest of their year. The gates refuse those that do not."""
    if table.grain[:1] != ("year",):
        return
    name, others = table.grain[-1], ", ".join(table.grain[:-1])
    named = f"coalesce(regexp_matches({name}, {literal(TOTAL)}), false)"
    equal = " and ".join(
        f"abs({c.name} - sum({c.name}) filter (not {named}) over (partition by {others})) <= 1"
        for c in table.columns
        if c.money
    )
    for row in records(
        connection, f"select line, year, {name} from {table} qualify {named} and {equal}"
    ):
        reading.skip_values(row["line"], [str(row["year"]), row[name]], tr("a total"))
        connection.execute(f"delete from {table} where line = {row['line']}")
