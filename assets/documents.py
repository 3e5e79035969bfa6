"""Stage 8: the documents. They are published with the warehouse. Run alone, one is written
again."""

from pathlib import Path
from typing import Any

import dagster as dg

from tarifa.errors import DataError
from tarifa.messages import listed, tr
from tarifa.publish.documents import rewrite_documents
from tarifa.publish.reports.published_close import PublishedClose
from tarifa.warehouse.declarations import Column

from .close import MONTH, Close
from .metadata import as_table, column_schema
from .publish import WAREHOUSE
from .written import written


def _document(name: str, part: str, description: str) -> dg.AssetsDefinition:
    @dg.asset(
        name=name,
        deps=[WAREHOUSE],
        group_name="publish",
        kinds={"python"},
        description=description,
        metadata=column_schema([Column(part, "VARCHAR", f"The name of each {part}.")]),
    )
    def document(context: dg.AssetExecutionContext, close: Close) -> dg.MaterializeResult[None]:
        warehouse = _warehouse(close)
        with PublishedClose.at(warehouse) as closed:
            path = getattr(close.folder.documents(closed.run["as_of"]), name)
        if (parts := written(close.folder, context.run.run_id).get(name)) is None:
            if path.exists() and closed.run.get("signed_by"):
                raise DataError(
                    tr("{path} belongs to a signed close, and stays as it is.", path=path)
                )
            found, left = rewrite_documents(path.parent, name)
            if left:
                raise DataError(
                    tr(
                        "These files in {folder} may hold changes of yours, and were left as they "
                        "are: {files}. Rename or delete them to have them written again.",
                        folder=path.parent,
                        files=listed(left),
                    )
                )
            parts = found[name]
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
    raise DataError(tr("No close of {month} is published. Run the whole close first.", month=month))


DOCUMENTS = (  # english
    _document(
        "report",
        "section",
        "report.html: the verdicts, what changed, and the charts.",
    ),
    _document(
        "rate_book",
        "sheet",
        "rate_book.xlsx: rates, guaranteed values and assumptions, or the index of their files.",
    ),
    _document(
        "reserves_book",
        "sheet",
        "reserves.xlsx: what to book, and what to post since the last close.",
    ),
    _document(
        "technical_notes",
        "file",
        "A technical note (nota técnica) for each plan.",
    ),
)
