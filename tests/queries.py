"""Fetch a query from the database that BOOK_DB names, as a close or a signing does."""

from datetime import date
from pathlib import Path

from tarifa import __version__
from tarifa.load.catalogue import read_company
from tarifa.load.input_copy import copy_inputs
from tarifa.load.readers.database import fetched
from tarifa.load.readers.source import NATIVE, Source
from tarifa.settings.files import FileOptions
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, write_company


def rows_and_hash(query, select="#1", **options):
    options = FileOptions(database="BOOK_DB", query=query, **options)
    source = Source(Path("query"), "query:policies", options=options, as_of=date(2024, 12, 31))
    with connect() as connection, fetched(connection, source) as (file, sha256):
        rows = connection.execute(f"select {select} from read_parquet('{file.path}')").fetchall()
    return [cell for (cell,) in rows], sha256


def cells(query, **options):
    """Of its first column. A # marks a number or a date."""
    return [cell and cell.replace(NATIVE, "#") for cell in rows_and_hash(query, **options)[0]]


def changes_at_signing(folder, query, recorded):
    """What differs. The copy of the inputs is `copy`, in the folder."""
    settings = f'{HEAD}[files.policies]\ndatabase = "BOOK_DB"\nquery = "{query}"\n'
    stored = read_company(write_company(folder, settings)).company.model_dump_json()
    company = read_company(write_company(folder, settings + "max_query_seconds = 900"))
    with connect() as close:
        close.execute("create schema audit")
        close.execute(
            "create table audit.run as select ? as version, ? as settings", [__version__, stored]
        )
        close.execute(
            "create table audit.inputs as select 'query:policies' as file, ? as sha256", [recorded]
        )
        return copy_inputs(folder, company, folder / "copy", close).changes
