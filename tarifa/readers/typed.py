"""Text into declared types. A value that does not fit is recorded, never guessed at."""

from collections.abc import Sequence

from tarifa.errors import DataError, nearest
from tarifa.schema import Column, Table
from tarifa.schema.audit import UNREADABLE
from tarifa.warehouse.sql import Connection, identifier, literal, scalar

from .source import Reading, Source
from .text import read_cells, read_header

# DuckDB's own casts are too kind: they take 1_000, nan, 35.5 as an integer and 24-1-2 as a date.
_WHOLE = (r"[+-]?\d+(\.0+)?", "not a whole number")
_NUMBER = (r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?", "not a plain number, such as 1234.56")
_FORMS = {
    "DATE": (r"(18|19|20|21|22)\d\d-\d\d-\d\d", "not a date written as YYYY-MM-DD"),
    "DECIMAL(18, 2)": _NUMBER,
    "DOUBLE": _NUMBER,
    "INTEGER": _WHOLE,
}


def read_typed(
    connection: Connection, source: Source, table: Table, columns: Sequence[Column]
) -> Reading:
    """Fill the temporary view `typed` with `file`, `line` and the columns, null where absent."""
    header = read_header(source)
    ignored = _match(source, header, columns)
    sha256 = read_cells(connection, source, len(header))
    cells = {name: f"c{position}" for position, name in enumerate(header)}
    selected = [
        f"{_cast(column, cells.get(column.header, 'null::varchar'))} as {identifier(column.name)}"
        for column in columns
    ]
    connection.execute(
        f"create or replace temp view typed as "
        f"select {literal(source.label)} as file, line, {', '.join(selected)} from cells"
    )
    for column in columns:
        if (cell := cells.get(column.header)) and column.type in _FORMS:
            connection.execute(
                f"""insert into {UNREADABLE} select {literal(table)}, {literal(source.label)}, line,
                    {literal(column.name)}, {cell}, {literal(_FORMS[column.type][1])}
                from cells where {cell} is not null and {_cast(column, cell)} is null"""
            )
    return Reading(sha256, scalar(connection, "select count(*) from cells"), ignored)


def _match(source: Source, header: list[str], columns: Sequence[Column]) -> list[str]:
    """The header's columns that nothing reads. One that looks mistyped is refused."""
    ignored = [name for name in header if name not in {column.header for column in columns}]
    absent = [column for column in columns if column.header not in header]
    for name in ignored:
        if meant := nearest(name, [column.header for column in absent], cutoff=0.85):
            raise DataError(
                f"{source.label}, line 1: unknown column '{name}'; did you mean '{meant}'? "
                "If not, give it a name less like that one."
            )
    if missing := [column.header for column in absent if column.required or column.label]:
        raise DataError(
            f"{source.label}, line 1: no column named {', '.join(missing)}. "
            f"Its columns are {', '.join(header)}."
        )
    return [name or "(unnamed)" for name in ignored]


def _cast(column: Column, cell: str) -> str:
    codes = [(code.lower(), code) for code in column.values if isinstance(code, str)]
    if spellings := [*codes, *column.aliases]:
        cases = " ".join(f"when {literal(given)} then {literal(code)}" for given, code in spellings)
        cell = f"case lower({cell}) {cases} else {cell} end"
    if column.type not in _FORMS:
        return cell
    pattern = literal(_FORMS[column.type][0])
    return (
        f"case when regexp_full_match({cell}, {pattern}) then try_cast({cell} as {column.type}) end"
    )
