"""From a query to a Parquet file of cells, and a hash of its rows."""

import glob
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import duckdb

from tarifa.load.readers.source import NATIVE, Source
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection, identifier, literal, scalar

from . import postgresql
from .download import Download, Spelling
from .first_hashes import first_rows, is_first_hash
from .other_drivers import batch_rows
from .snapshots import ask

if TYPE_CHECKING:
    import sqlalchemy

_CELLS: dict[Spelling, str] = {  # english
    "cell": "{cell}",
    "text": "if(ends_with({cell}, ' '), rtrim({cell}), {cell})",
    "number": "{mark} || if(ends_with({cell}, '0') and contains({cell}, '.'), "
    r"regexp_replace({cell}, '\.0+$', ''), {cell})",
    "date": "if(ends_with({cell}, 'infinity'), null, {mark} || {cell})",
    "time": "if(ends_with({cell}, 'infinity'), null, "
    "{mark} || regexp_replace({cell}, ' [0-9:.]+', ''))",
    "zoned_time": "if(ends_with({cell}, 'infinity'), null, {cell}::timestamptz)",
    "boolean": "({cell} = 't')::varchar",
}
"""Numbers stay text, which holds any of them exactly. A time with a zone stays an instant."""
_HASH_FORM = "-2"
"""Ends a hash, to tell it from those of `first_hashes`."""


@contextmanager
def fetched(
    connection: Connection, source: Source, recorded: str = ""
) -> Iterator[tuple[Source, str]]:
    """The source with a file, and a hash of the rows that does not depend on their order.

    With the hash that a close `recorded`, both are as the release that made it had them.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        file = Path(scratch) / "download"
        download = ask(source, partial(_download, source, file, recorded))
        if download.rows:
            spelt, file = file, Path(scratch) / "rows.parquet"
            _write_cells(connection, source, download, file)
            spelt.unlink()
        rows = f"read_parquet({literal(glob.escape(str(file)))}, hive_partitioning = false)"
        if not scalar(connection, f"select count(*) from {rows}"):
            raise source.fault(
                tr("it returns no rows. If that is right, remove its section of `files`.")
            )
        yield replace(source, path=file), download.sha256 or _hash(connection, download, rows)


def _download(
    source: Source, path: Path, recorded: str, database: "sqlalchemy.Connection"
) -> Download:
    todays = postgresql.copy_rows if database.dialect.driver == "psycopg" else batch_rows
    download = (first_rows if is_first_hash(recorded) else todays)(source, path, database)
    if database.dialect.name == "postgresql":
        postgresql.refuse_replaced_tables(source, database)
    return download


def _write_cells(connection: Connection, source: Source, download: Download, file: Path) -> None:
    cells = ", ".join(
        f"{_CELLS[spelling].format(cell=f'c{n}', mark=literal(NATIVE))} as {identifier(name)}"
        for n, (name, spelling) in enumerate(zip(download.names, download.spellings, strict=True))
    )
    with suppress(duckdb.ConversionException, duckdb.InvalidInputException):  # they quote the row
        connection.execute(f"copy (select {cells} from {download.rows}) to {literal(file)}")
        return
    raise source.fault(
        tr(
            "a row is over 8 MB long, or has a time before the year 1. Leave that row or column "
            "out of the query."
        )
    )


def _hash(connection: Connection, download: Download, rows: str) -> str:
    """Closes are signed against it, so another way to work it out needs another `_HASH_FORM`."""
    cells = ", chr(31), ".join(
        f"epoch_us({identifier(name)})" if spelling == "zoned_time" else identifier(name)
        for name, spelling in zip(download.names, download.spellings, strict=True)
    )
    (totals,) = connection.execute(
        f"""select count(*), sum((digest >> 64)::ubigint), sum((digest & {2**64 - 1})::ubigint)
        from (select md5_number(concat({cells})) as digest from {rows})"""
    ).fetchall()
    return hashlib.sha256(json.dumps([download.names, totals]).encode()).hexdigest() + _HASH_FORM
