"""Unreadable and missing values, for commands that read a file without the quality gates."""

from tarifa.errors import DataError
from tarifa.schema.audit import UNREADABLE
from tarifa.warehouse.sql import Connection, identifier, records

from .kinds import Kind


def refuse_faults(connection: Connection, kind: Kind) -> None:
    faults = {
        (row["file"], row["line"], column.name): "a value is required"
        for column in kind.columns
        if column.required
        for row in records(connection, f"from {kind.table} where {identifier(column.name)} is null")
    }
    for row in records(connection, f"from {UNREADABLE}"):
        faults[row["file"], row["line"], row["column_name"]] = (
            f"{row['value']!r} is {row['reason']}"
        )
    if faults:
        raise DataError(
            "\n".join(
                f"{file}, line {line}, column {column}: {cause}"
                for (file, line, column), cause in sorted(faults.items())
            )
        )
