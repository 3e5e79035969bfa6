"""A UTF-8, comma-separated file as a table of text. No type is ever guessed."""

import csv
import glob
from collections.abc import Iterator

import duckdb
import numpy as np

from tarifa.errors import DataError
from tarifa.warehouse.sql import Connection, literal, scalar

from .source import Source

_ADVICE = "Save it as UTF-8 CSV, with commas between columns and the header on line 1."


def read_header(source: Source) -> list[str]:
    """Column names in lower case, with underscores for spaces."""
    if source.path.suffix.lower() != ".csv":
        raise DataError(f"{source.label}: only .csv files can be read. {_ADVICE}")
    line, cells = next(_records(source), (0, []))
    if line != 1:
        raise DataError(f"{source.label}, line 1: there is no header. {_ADVICE}")
    if len(cells) == 1:
        raise DataError(f"{source.label}, line 1: the header has no commas. {_ADVICE}")
    names = ["_".join(cell.lower().split()) for cell in cells]
    for name in filter(None, names):
        if names.count(name) > 1:
            raise DataError(f"{source.label}, line 1: column '{name}' appears more than once.")
    return names


def read_cells(connection: Connection, source: Source, width: int) -> str:
    """Fill the temporary view `cells` with `line` and `c0`, `c1`, ...; return the file's hash.

    Cells are trimmed, empty ones are null, and empty rows are left out.
    """
    before = source.path.stat()
    sha256, lines = source.fingerprint()
    names = [f"c{position}" for position in range(width)]
    types = ", ".join(f"'{name}': 'VARCHAR'" for name in names)
    trimmed = ", ".join(f"nullif(trim({name}), '') as {name}" for name in names)
    try:
        connection.execute(
            f"""create or replace temp table records as select {trimmed} from read_csv(
                {literal(glob.escape(str(source.path.absolute())))}, columns = {{{types}}},
                header = true, auto_detect = false, delim = ',', quote = '"', escape = '"',
                hive_partitioning = false, compression = 'none')"""
        )
    except duckdb.InvalidInputException as error:
        _lines(source, width)
        raise DataError(f"{source.label}: {str(error).splitlines()[0]}. {_ADVICE}") from None

    count = scalar(connection, "select count(*) from records")
    numbered = "select rowid + 2 as line, * from records"
    if count != lines - 1:
        # Blank lines, or line breaks inside quotes: only a slower pass can number the rows.
        starts = _lines(source, width)
        if len(starts) != count:
            raise DataError(f"{source.label}: its rows cannot be told apart. {_ADVICE}")
        connection.register("starts", {"line": np.array(starts, dtype=np.int64)})
        numbered = "from starts positional join records"
    connection.execute(
        f"create or replace temp view cells as from ({numbered}) "
        f"where coalesce({', '.join(names)}) is not null"
    )
    after = source.path.stat()
    if (before.st_mtime_ns, before.st_size) != (after.st_mtime_ns, after.st_size):
        raise DataError(f"{source.label} changed while it was being read. Run again.")
    return sha256


def _lines(source: Source, width: int) -> list[int]:
    """The line on which each row starts. Refuses a row that does not fit the header."""
    starts = []
    for line, cells in _records(source):
        if len(cells) < width or any(cells[width:]):
            raise DataError(
                f"{source.label}, line {line}: {len(cells)} values under {width} columns. "
                "A value that holds a comma needs double quotes."
            )
        starts.append(line)
    return starts[1:]


def _records(source: Source) -> Iterator[tuple[int, list[str]]]:
    # Undecodable bytes are let through as surrogates, so that their line can be named.
    with source.path.open(encoding="utf-8-sig", errors="surrogateescape", newline="") as file:
        reader, line = csv.reader(file, strict=True), 1
        try:
            for cells in reader:
                if b"\0" in "".join(cells).encode():
                    raise UnicodeError
                if cells:
                    yield line, cells
                line = reader.line_num + 1
        except UnicodeError:
            raise DataError(f"{source.label}, line {line}: not UTF-8 text. {_ADVICE}") from None
        except csv.Error as error:
            raise DataError(f"{source.label}, line {line}: {error}. {_ADVICE}") from None
