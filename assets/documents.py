"""Stage 8: the documents. They read the published close, so any month's can be written again."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import dagster as dg

from tarifa.errors import DataError
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.warehouse.declarations import Column

from .close import MONTH, Close
from .metadata import as_table, column_schema
from .publish import WAREHOUSE


def _document(name: str, writer: str, part: str, description: str) -> dg.AssetsDefinition:
    @dg.asset(
        name=name,
        deps=[WAREHOUSE],
        group_name="publish",
        kinds={"python"},
        description=description,
        metadata=column_schema([Column(part, "VARCHAR", f"The name of each {part}.")]),
    )
    def document(close: Close) -> dg.MaterializeResult[None]:
        # Only a run should wait for the libraries that draw and write.
        module = import_module(f"tarifa.publish.reports.{writer}")
        write: Callable[[PublishedClose, Path], list[str]] = getattr(module, f"write_{name}")
        with PublishedClose.at(_warehouse(close)) as closed:
            path = getattr(close.folder.documents(closed.run["as_of"]), name)
            parts = write(closed, path)
        metadata: dict[str, Any] = {
            "company": closed.label,
            "path": dg.MetadataValue.path(path),
            "dagster/row_count": len(parts),
            "preview": as_table([{part: text} for text in parts[:10]], [part]),
        }
        return dg.MaterializeResult(metadata=metadata)

    return document


def _warehouse(close: Close) -> Path:
    """The close at the run's date, or else the last one in its month."""
    if (as_of := close.valuation_date) is None:
        return close.folder.warehouse
    month = as_of.strftime(MONTH)
    kept = [*close.folder.closes_before(as_of), close.folder.close(as_of)]
    if found := [path for path in kept if path.parent.name.startswith(month) and path.exists()]:
        return found[-1]
    raise DataError(f"No close of {month} is published. Run the whole close first.")


DOCUMENTS = (
    _document(
        "report",
        "report.document",
        "section",
        "report.html: the verdicts, what changed, and the charts.",
    ),
    _document(
        "rate_book",
        "rate_book",
        "sheet",
        "rate_book.xlsx: rates, guaranteed values and assumptions.",
    ),
    _document(
        "reserves_book",
        "reserves_book",
        "sheet",
        "reserves.xlsx: what to book, and what to post since the last close.",
    ),
    _document(
        "technical_notes",
        "technical_notes.document",
        "file",
        "A technical note (nota técnica) for each plan.",
    ),
)
