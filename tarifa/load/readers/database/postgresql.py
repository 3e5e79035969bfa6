"""What is PostgreSQL's own: its limits, the gap in its snapshots, and COPY."""

import glob
from pathlib import Path
from selectors import EVENT_READ, DefaultSelector
from typing import TYPE_CHECKING, Any, BinaryIO

from tarifa.load.readers.source import Source
from tarifa.messages import listed, tr
from tarifa.warehouse.sql import literal

from .download import Download, Spelling, require_names
from .query_text import with_date

if TYPE_CHECKING:
    from sqlalchemy import Connection

BEGIN = [  # english
    "set transaction isolation level repeatable read, read only",
    # The transaction is idle while the company's other files are read.
    "set local idle_in_transaction_session_timeout = '1h'",
]
TIMEOUTS = ("55P03", "57014")
"""The codes of a lock that was not given, and of a cancelled statement."""

_SPELLINGS: dict[int, Spelling] = {
    **dict.fromkeys((20, 21, 23, 26, 700, 701, 1700), "number"),
    16: "boolean",
    1082: "date",
    1114: "time",
    1184: "zoned_time",
}
"""By the number of the type, which is the same on every server."""
_LONGEST_ROW = 2**23
_REPLACED = """select relation::regclass::text
    from pg_locks left join pg_class as seen on seen.oid = relation
    where pid = pg_backend_pid() and locktype = 'relation'
        and (pg_identify_object('pg_class'::regclass, relation, 0)).type
            in ('table', 'materialized view')
        and coalesce(seen.relfilenode not in (0, pg_relation_filenode(relation)), true)
    order by 1"""
"""The tables that were read, whose storage today is not that of the snapshot's catalogue."""


def limit(database: "Connection", milliseconds: int, lock_milliseconds: int) -> None:
    """A stricter limit of the server, the role or the URL stays."""
    database.exec_driver_sql(
        f"""select set_config(name, least(nullif(reset_val::int, 0), ours)::text, true)
        from pg_settings join (values ('statement_timeout', {milliseconds}),
            ('lock_timeout', {lock_milliseconds})) as limits (name, ours) using (name)"""
    )


def refuse_replaced_tables(source: Source, database: "Connection") -> None:
    """A table that was truncated or made anew since the snapshot looks empty in it."""
    if names := [str(name) for (name,) in database.exec_driver_sql(_REPLACED)]:
        raise source.fault(
            tr(
                "{tables} was emptied or replaced while the database was being read. Run again.",
                tables=listed(names),
            )
        )


def statement(source: Source) -> str:
    day, end = f"('{source.as_of}'::date)", f"('{source.as_of} 23:59:59.999999'::timestamp)"
    return with_date(source.options.query or "", day, end, nested_comments=True)


def copy_rows(source: Source, path: Path, database: "Connection") -> Download:
    """With psycopg. No value becomes a Python object."""
    driver: Any = database.connection.driver_connection
    # The session's time zone stays, since it is part of what the query means.
    driver.execute(
        """select set_config('datestyle', 'ISO', true), set_config('extra_float_digits', '3', true),
        set_config('client_encoding', 'UTF8', true)"""
    )
    query = statement(source)
    with driver.cursor("columns") as cursor:  # which refuses all but one query, and runs none
        columns = cursor.execute(query).description or []
    names = require_names(source, [column.name for column in columns])
    with path.open("wb") as file:
        _copy(
            driver.pgconn, f"copy ({query}\n) to stdout (format csv, null '\\N')", file
        )  # english
    # In parallel, DuckDB would have to guess which line ends are inside quotes.
    types = ", ".join(f"c{n}: 'VARCHAR'" for n in range(len(names)))
    rows = f"""read_csv({literal(glob.escape(str(path)))}, columns = {{{types}}}, header = false,
        auto_detect = false, delim = ',', quote = '"', escape = '"', new_line = '\\n',
        nullstr = '\\N', allow_quoted_nulls = false, max_line_size = {_LONGEST_ROW},
        buffer_size = {_LONGEST_ROW}, parallel = false, hive_partitioning = false)"""
    return Download(names, [_SPELLINGS.get(column.type_code, "text") for column in columns], rows)


def _copy(libpq: Any, command: str, file: BinaryIO) -> None:
    """psycopg's own `copy` goes through its event loop for each row, which is slower."""
    from psycopg import errors, pq

    with DefaultSelector() as selector:
        selector.register(libpq.socket, EVENT_READ)

        def receive() -> None:
            selector.select()
            libpq.consume_input()

        libpq.send_query(command.encode())
        while libpq.flush():
            selector.select(0.01)
        while True:
            while libpq.is_busy():
                receive()
            if (result := libpq.get_result()) is None:
                return
            if result.status == pq.ExecStatus.COPY_OUT:
                while (row := libpq.get_copy_data(1))[0] >= 0:
                    file.write(row[1]) if row[0] else receive()
            elif result.status != pq.ExecStatus.COMMAND_OK:
                raise errors.error_from_result(result)
