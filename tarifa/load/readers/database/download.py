"""A query's result on disk, as the database spelt it."""

from dataclasses import dataclass
from typing import Literal

from tarifa.load.readers.source import Source
from tarifa.messages import tr

Spelling = Literal["cell", "text", "number", "date", "time", "zoned_time", "boolean"]
"""What a column's text stands for. A `cell` is marked already, as the readers take it."""

BATCH = 2000
"""Rows. More at a time are slower, for the work that they give Python's garbage collector."""


@dataclass(frozen=True)
class Download:
    names: list[str]
    spellings: list[Spelling]
    rows: str | None = None
    """DuckDB's function that reads them, as the text columns `c0`, `c1`, ... With none, the file
    is the Parquet that the readers take."""
    sha256: str | None = None
    """If it is not of today's form."""


def require_names(source: Source, names: list[str]) -> list[str]:
    if len({name.lower() for name in names} - {""}) < len(names):
        raise source.fault(
            tr("each column needs a name of its own: {names}.", names=", ".join(names))
        )
    return names
