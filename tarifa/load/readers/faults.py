"""The faults that one file shows alone, for commands that read it without the quality gates."""

from collections.abc import Mapping
from typing import Any

from tarifa.errors import DataError
from tarifa.load.conditions import declared_conditions
from tarifa.load.file_tables import UNREADABLE
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection, identifier, literal, records

from .kinds.registry import Kind

_SHOWN = 100


def refuse_faults(connection: Connection, kind: Kind) -> None:
    """A cell is listed once, and a row that does not fit the header only for that."""
    queries = [f"select 0 as rank, file, line, column_name, value, reason from {UNREADABLE}"]
    queries += [
        f"""select {rank}, file, line, {literal(c.column)}, {identifier(c.column)}::varchar,
        {literal(c.reason)}
        from (with checked as (from {kind.table}) from {c.source} where {c.where})"""
        for rank, c in enumerate(declared_conditions(kind.table), start=1)
    ]
    faults = records(
        connection,
        f"""select *, count(*) over () as total from (
            from ({" union all ".join(queries)})
            qualify row_number() over (partition by file, line, column_name order by rank) = 1
            and (column_name = '' or not bool_or(column_name = '') over (partition by file, line))
        ) order by file, line, rank limit {_SHOWN}""",
    )
    if faults:
        lines = list(map(_worded, faults))
        if more := faults[0]["total"] - len(lines):
            lines.append(tr("... and {more:,} more", more=more))
        raise DataError("\n".join(lines))


def _worded(fault: Mapping[str, Any]) -> str:
    place = [fault["file"], tr("line {line}", line=fault["line"])]
    if fault["column_name"]:
        place.append(tr("column {column}", column=fault["column_name"]))
    value = f"{fault['value']!r}: " if fault["value"] is not None else ""
    return f"{', '.join(place)}: {value}{fault['reason']}"
