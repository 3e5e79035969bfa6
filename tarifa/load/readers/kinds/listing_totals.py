"""A listing's own totals, which must neither count twice nor disagree with its rows unnoticed."""

from collections.abc import Sequence
from math import sqrt

from tarifa.load.readers.source import Reading, Row, Source, shown
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.titles_and_totals import TOTAL
from tarifa.messages import tr
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import Connection, literal, records, scalar


def check_totals(
    connection: Connection,
    source: Source,
    table: Table,
    found: Sequence[Found],
    totals: Sequence[Row],
    reading: Reading,
) -> None:
    """A lone total is of the whole file or of the rows above it, and shows whether any were lost.

    A difference is only a warning if another column's total shows that the rows are all there, or
    if the total need not be a sum: that of several currencies, or of balances.
    """
    if len(totals) != 1:
        return
    (line, cells), gaps, is_whole = totals[0], [], False
    for item in (item for item in found if item.column.money):
        name, options = item.column.name, source.options
        if not (stated := parse_number(cells[item.position]).readings.values()):
            continue
        rows, added, above = connection.execute(
            f"""select count(*), coalesce(sum({name}), 0),
                coalesce(sum({name}) filter (line < {line}), 0) from {table}"""
        ).fetchall()[0]
        scales = {1, 1e3, 1e6, options.scale or 1, options.scales.get(name, 1)}
        if any(
            # Each row may have been rounded to a whole unit after the total was taken.
            abs(abs(float(value)) * scale - abs(amount)) <= max(scale, sqrt(rows), 1e-6 * amount)
            for value in stated
            for scale in scales
            for amount in (added, above or added)
        ):
            is_whole |= bool(added)
        else:
            gaps.append(
                {"header": item.header, "stated": shown(cells[item.position]), "added": added}
            )
    if gaps and not is_whole and _adds_up(connection, table):
        cause = tr(
            "the total of '{header}' is {stated}, but the rows add up to {added:,.2f}. Export the "
            "file again, or remove the line if it is a total of something else.",
            **gaps[0],
        )
        raise source.fault(cause, line)
    reading.warnings += [
        tr(
            "the total of '{header}' on line {line} is {stated}, but the rows add up to "
            "{added:,.2f}. Check that the export is whole.",
            line=line,
            **gap,
        )
        for gap in gaps
    ]


def _adds_up(connection: Connection, table: Table) -> bool:
    if "currency" in table.column_names:
        return bool(scalar(connection, f"select count(distinct currency) < 2 from {table}"))
    return "closing_assets" not in table.column_names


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
