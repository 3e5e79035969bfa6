"""Files with a row for each record: policies, movements, claims and the yearly accounts.

The rows stay in DuckDB. Python sees each column's distinct cells, and the rows that look odd.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from tarifa.load.file_tables import UNREADABLE
from tarifa.load.inputs import MONTH_DATE, POSITION
from tarifa.load.readers import limits
from tarifa.load.readers.formats.delimited import tidy
from tarifa.load.readers.formats.sheet import Sheet, open_sheet
from tarifa.load.readers.formats.text_cells import FOOTER_ROWS, fill_cells
from tarifa.load.readers.source import NATIVE, Reading, Row, Source
from tarifa.load.readers.storing import insert, select_columns
from tarifa.load.readers.values.codes import IGNORE
from tarifa.load.readers.values.conversion import Converted, Converter
from tarifa.load.readers.values.footers import stated_counts
from tarifa.load.readers.values.headers import Found, count_names, match
from tarifa.load.readers.values.spellings import CODES
from tarifa.load.readers.values.titles_and_totals import TOTAL, why_not_data
from tarifa.messages import tr
from tarifa.warehouse.declarations import Column, Table
from tarifa.warehouse.sql import Connection, identifier, literal, records, scalar

from .covers import completions
from .listing_totals import check_totals, drop_yearly_totals
from .own_statements import (
    Furniture,
    check_counts,
    check_extract_title,
    dated_reading,
    refuse_database_errors,
    refuse_other_headers,
    refuse_repeated_export,
)
from .plain_listings import not_plain_text, read_plain
from .rounded_ids import warn_of_rounded_ids
from .shifted_cells import mask_shifted_cells
from .stated_values import stated_values


def read_listing(
    connection: Connection, source: Source, table: Table, columns: Sequence[Column]
) -> Reading:
    """Adds the file's rows to the table, which may hold those of other files."""
    sheet = open_sheet(
        connection, source, partial(count_names, source, columns), limits.LISTING_BYTES
    )
    reading = dated_reading(sheet)
    stated = stated_values(connection, source, columns, sheet.header)
    found = match(sheet, [c for c in columns if c.name not in stated], reading)
    given = {*stated, *(item.column.name for item in found)}
    completed = completions(source, table, given)
    if not (stated or completed or source.options.is_declared):
        # A lone file of the usual name, which needs no second copy of its rows.
        return _read_rows(connection, sheet, table, found, reading)
    own = replace(table, schema="temp", name="listing")
    connection.execute(f"create or replace temp table listing as from {table} limit 0")
    _read_rows(connection, sheet, own, found, reading)
    if reading.title_date and "extract_date" in table.column_names:
        taken = f"select max(extract_date) from ({_replacing(str(own), stated)})"
        check_extract_title(sheet, scalar(connection, taken))
    if POSITION in table.columns:
        completed["position"] = f"{source.number << 32} + line"
    rows = _replacing(f"({_replacing(str(own), stated)})", completed)
    connection.execute(
        f"""insert into {table} {rows}; drop table {own};
        update {UNREADABLE} set table_name = {literal(table)} where table_name = {literal(own)}"""
    )
    return reading


def _replacing(rows: str, values: Mapping[str, str]) -> str:
    listed = ", ".join(f"{value} as {identifier(name)}" for name, value in values.items())
    return f"select * replace ({listed}) from {rows}" if values else f"from {rows}"


def _read_rows(
    connection: Connection, sheet: Sheet, table: Table, found: Sequence[Found], reading: Reading
) -> Reading:
    """Into an empty table."""
    source = sheet.source
    if (count := read_plain(connection, sheet, table, found)) is not None:
        reading.rows = count
        warn_of_rounded_ids(connection, table, reading)
        return reading

    misfits = fill_cells(connection, sheet)
    furniture = _drop_furniture(connection, sheet, found, reading, misfits)
    refuse_repeated_export(connection, source, found, furniture.headers)
    check_counts(connection, sheet, furniture)
    _set_aside(connection, reading, misfits)
    cells = {item: _distinct(connection, source, item) for item in found}
    converted = Converter(sheet, reading, cells).convert_all()
    mask_shifted_cells(connection, source, len(sheet.header), converted)
    _insert(connection, source, table, converted)
    insert(connection, table, ["line"], [[line] for line in misfits], file=source.label)
    drop_yearly_totals(connection, table, reading)
    if not (misfits or any(result.faults for result in converted.values())):
        check_totals(connection, source, table, found, furniture.totals, reading)
    _drop_ignored(connection, table, reading)
    _warn_of_unnamed(connection, sheet, reading)
    warn_of_rounded_ids(connection, table, reading)
    connection.execute("drop table cells")
    reading.rows = scalar(connection, f"select count(*) from {table}")
    return reading


def _rows(connection: Connection, condition: str) -> list[Row]:
    found = connection.execute(f"from cells where {condition} order by line").fetchall()
    return [(line, [tidy(cell or "") for cell in cells]) for line, *cells in found]


def _delete(connection: Connection, lines: Sequence[int]) -> None:
    if lines:
        listed = select_columns({"line": lines})
        connection.execute(f"delete from cells where line in (select line::bigint from ({listed}))")


def _drop_furniture(
    connection: Connection,
    sheet: Sheet,
    found: Sequence[Found],
    reading: Reading,
    misfits: dict[int, str],
) -> Furniture:
    required = [item.position for item in found if _is_key(item.column)] or [found[0].position]
    tail = scalar(
        connection, f"select min(line) from (from cells order by line desc limit {FOOTER_ROWS})"
    )
    names = ", ".join(f"lower({literal(name)})" for name in sheet.header)
    odd = [f"line >= {tail or 0}", f"lower(c{required[0]}) in ({names})"]
    odd += [
        f"coalesce(trim(c{n}), '') = '' or regexp_matches(c{n}, {literal(TOTAL + '|^[#=-]')})"
        for n in required
    ]
    rows = _rows(connection, " or ".join(odd))
    refuse_database_errors(sheet.source, rows)
    refuse_other_headers(sheet, rows)
    titles = [list(filter(None, cells)) for _, cells in sheet.titles]
    dropped, furniture, last = [], Furniture(), True
    for row in reversed(rows):
        last = last and row[0] >= tail
        is_blank = not any(row[1])
        reason = None if is_blank else why_not_data(row, sheet.header, required, last=last)
        if not reason and list(filter(None, row[1])) in titles and not _fills(row, required):
            reason = tr("a repeated title")
        last = last and (is_blank or bool(reason))
        if is_blank or reason:
            dropped.append(row[0])
            misfits.pop(row[0], None)
        if reason:
            _note(furniture, row, reason.key)
            reading.skip(row, reason)
    _delete(connection, dropped)
    return Furniture(furniture.totals[::-1], furniture.headers[::-1], furniture.counts)


def _fills(row: Row, positions: Sequence[int]) -> bool:
    return all(row[1][position] for position in positions)


def _note(furniture: Furniture, row: Row, kind: str) -> None:
    line, cells = row
    if kind == tr("a repeated header").key:
        furniture.headers.append(line)
    elif kind == tr("a total").key:
        furniture.totals.append(row)
    elif kind == tr("a count of rows").key:
        furniture.counts[line] = stated_counts(cells)
        label, *amounts = filter(None, cells)
        if amounts and stated_counts([label]) == furniture.counts[line][:1]:
            furniture.totals.append(row)


def _is_key(column: Column) -> bool:
    """Whether every row of data fills it."""
    is_period = column is MONTH_DATE or column.alternatives == (MONTH_DATE.name,)
    return is_period or (column.required and not column.alternatives)


def _set_aside(connection: Connection, reading: Reading, misfits: dict[int, str]) -> None:
    """A row whose cells may have shifted gives no values, and no evidence of any convention.

    Nor is it quoted, since any of its cells may be of a column that is not read.
    """
    reading.unreadable += [(line, "", None, why) for line, why in sorted(misfits.items())]
    _delete(connection, list(misfits))


def _is_free_text(source: Source, column: Column) -> bool:
    coded = (
        column.name in CODES
        or source.known.get(column.name)
        or column.header in source.options.codes
    )
    return column.type == "VARCHAR" and not coded


def _distinct(connection: Connection, source: Source, found: Found) -> dict[str, int]:
    """Of free text, such as ids, only the cells that are not plain."""
    cell = f"c{found.position}"
    wanted = not_plain_text(cell) if _is_free_text(source, found.column) else "true"
    query = (
        f"select {cell}, min(line) from cells where {cell} is not null and {wanted} group by 1 "
        "order by 2"
    )
    return dict(connection.execute(query).fetchall())


def _insert(
    connection: Connection, source: Source, table: Table, converted: dict[Found, Converted]
) -> None:
    values, joins = [], []
    for found, result in converted.items():
        cell, mapping = f"c{found.position}", f"m{found.position}"
        given = [*result.values, *result.faults]
        columns: dict[str, Sequence[object]] = {
            "cell": given,
            "value": [result.values.get(c) for c in given],
            "fault": [result.faults.get(c) for c in given],
        }
        connection.execute(f"create or replace temp table {mapping} as {select_columns(columns)}")
        joins.append(f"left join {mapping} on {cell} = {mapping}.cell")
        value = f"{mapping}.value"
        if _is_free_text(source, found.column):
            value = f"if({not_plain_text(cell)}, {value}, {cell})"
        values.append(f"{value} as {identifier(found.column.name)}")
        if result.faults:
            connection.execute(
                f"""insert into {UNREADABLE} select {literal(table)}, {literal(source.label)}, line,
                    {literal(found.column.name)}, ltrim({cell}, {literal(NATIVE)}), fault
                from cells join {mapping} on {cell} = cell where fault is not null"""
            )
    connection.execute(
        f"""insert into {table} by name select {literal(source.label)} as file, line,
        {", ".join(values)} from cells {" ".join(joins)} order by line"""
    )
    connection.execute(";".join(f"drop table m{found.position}" for found in converted))


def _drop_ignored(connection: Connection, table: Table, reading: Reading) -> None:
    if "movement" in table.column_names:
        ignored = f"from {table} where movement = {literal(IGNORE)}"
        for row in records(connection, f"select line, policy_id {ignored}"):
            reading.skip_values(
                row["line"], [row["policy_id"] or ""], tr("a movement that the settings ignore")
            )
        connection.execute(f"delete {ignored}")


def _warn_of_unnamed(connection: Connection, sheet: Sheet, reading: Reading) -> None:
    for position in (n for n, name in enumerate(sheet.header) if not name):
        if scalar(connection, f"select count(c{position}) from cells"):
            reading.warnings.append(
                tr(
                    "column {number} has values but no name, and is not used. Name it, or remove "
                    "it.",
                    number=position + 1,
                )
            )
