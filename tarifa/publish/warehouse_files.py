"""Copy a finished build into a fresh file, and put it in place in one atomic step."""

import os
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from secrets import token_hex

from tarifa.errors import DataError
from tarifa.settings import Company
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.ownership import latest_close
from tarifa.warehouse.sql import (
    Connection,
    connect,
    definitions,
    identifier,
    literal,
    scalar,
)


def export(connection: Connection, tables: Iterable[Table], draft: Path) -> None:
    """Add the published columns of `tables` to the draft, with their comments."""
    # DuckDB 1.0's format opens in every later client.
    connection.execute(f"attach {literal(draft)} as draft (storage_version 'v1.0.0')")
    connection.begin()
    for table in tables:
        renamed = [replace(c, name=c.header) for c in table.columns if c.published]
        names = [column.name for column in renamed]
        order = ", ".join(
            map(
                identifier,
                table.key or (["file", "line", *names[:2]] if "line" in names else names),
            )
        )
        statements = [
            f"create schema if not exists draft.{table.schema}",
            f"create table draft.{table} ({definitions(renamed)})",
            f"insert into draft.{table} from ({_published_rows(table)}) order by {order}",
            f"comment on table draft.{table} is {literal(table.comment)}",
            *(
                f"comment on column draft.{table}.{identifier(column.name)} "
                f"is {literal(column.description)}"
                for column in renamed
            ),
        ]
        connection.execute(";".join(statements))
    connection.commit()
    # Commits still in the write-ahead log would be lost when the file is moved.
    connection.execute("checkpoint draft; detach draft")


def export_parquet(
    connection: Connection, tables: Iterable[Table], out: OutFolder, as_of: date
) -> dict[str, Path]:
    """Into a folder of a new name, so that a warehouse never points at another run's rows."""
    folder = out.close(as_of).with_name(f"parquet-{token_hex(4)}")
    files = {}
    for table in tables:
        folder.mkdir(parents=True, exist_ok=True)
        files[str(table)] = path = folder / f"{table}.parquet"
        connection.execute(f"copy ({_published_rows(table)}) to {literal(path)}")
    return files


def remove_parquet(out: OutFolder, as_of: date, keeping: Collection[Path]) -> None:
    for folder in set(out.close(as_of).parent.glob("parquet-*")) - {
        path.parent for path in keeping
    }:
        shutil.rmtree(folder, ignore_errors=True)


def _published_rows(table: Table) -> str:
    columns = [
        f"{identifier(column.name)}::{column.type} as {identifier(column.header)}"
        for column in table.columns
        if column.published
    ]
    return f"select {', '.join(columns)} from {table}"


def new_draft(out: OutFolder) -> Path:
    draft = out.work / "draft.duckdb"
    for stale in out.work.glob("draft.*"):
        stale.unlink()
    return draft


def put_in_place(draft: Path, out: OutFolder, company: Company, history: Iterable[Table]) -> None:
    """Keep the close under its date. It becomes the warehouse, or adds to a later one's history."""
    latest, kept = latest_close(out, company), out.close(company.as_of)
    kept.parent.mkdir(parents=True, exist_ok=True)
    consolation = f"The close is complete, in {draft}"
    for document in out.documents(company.as_of):
        with _unless_open(document, consolation):
            _remove(document)  # or it could outlive the figures that it shows
    _replace(draft, kept, consolation)
    if latest is None or latest["as_of"] <= company.as_of:
        shutil.copyfile(kept, draft)
    else:
        shutil.copyfile(out.warehouse, draft)
        _add_history(draft, kept, history)
    _replace(draft, out.warehouse, f"The close is kept in {kept}")


@contextmanager
def replacing(document: Path) -> Iterator[Path]:
    """A path to write to, which then takes the document's place in one step."""
    draft = document.with_name(f".{document.name}")
    try:
        yield draft
        _replace(draft, document, "Its warehouse is published")
    finally:
        draft.unlink(missing_ok=True)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)


def _add_history(later: Path, earlier: Path, tables: Iterable[Table]) -> None:
    with published(earlier) as source, connect(later) as target:
        as_of = literal(scalar(source, "select as_of from audit.run"))
        for table in tables:
            # The later close may be from an earlier version, with fewer columns or tables.
            target.execute(f"create table if not exists {table} ({definitions(table.columns)})")
            for column in table.columns:
                target.execute(
                    f"alter table {table} add column if not exists {definitions([column])}"
                )
            target.register(
                "own", source.execute(f"from {table} where as_of = {as_of}").to_arrow_table()
            )
            target.execute(
                f"""create or replace temp table merged as
                from {table} where as_of <> {as_of} union all by name from own;
                delete from {table};
                insert into {table} by name from merged order by {", ".join(table.grain)}"""
            )
        target.execute("checkpoint")


def _replace(source: Path, target: Path, consolation: str) -> None:
    """Readers that have the old file open keep it; nobody sees a part of the new one."""
    with source.open("r+b") as file:
        os.fsync(file.fileno())
    with _unless_open(target, consolation):
        # A log left by a client that wrote to the old file would be replayed onto the new one.
        target.with_name(f"{target.name}.wal").unlink(missing_ok=True)
        source.replace(target)


@contextmanager
def _unless_open(path: Path, consolation: str) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise DataError(
            f"{path} cannot be replaced, perhaps because a program has it open. {consolation}."
        ) from None
