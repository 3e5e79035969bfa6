"""What the Dagster UI shows of a table."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dagster as dg

from tarifa.publish.catalog import TABLES
from tarifa.publish.history import headlines
from tarifa.warehouse.audit import WARNINGS
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Column

DECLARED = {str(table): table for table in TABLES}
PREVIEW_ROWS = 5

Rows = Sequence[Mapping[str, Any]]


def key(table: object) -> dg.AssetKey:
    return dg.AssetKey(str(table).split("."))


def table_name(asset_key: dg.AssetKey) -> str:
    return ".".join(asset_key.path)


def column_schema(columns: Iterable[Column]) -> dict[str, Any]:
    listed = [dg.TableColumn(column.name, column.type, column.description) for column in columns]
    return {"dagster/column_schema": dg.TableSchema(listed)}


def as_table(rows: Rows, names: Iterable[str] = ()) -> dg.MetadataValue[Any]:
    """Unlike Markdown, this leaves users' text as text."""
    records = [dg.TableRecord({name: _plain(cell) for name, cell in row.items()}) for row in rows]
    return dg.MetadataValue.table(
        records, dg.TableSchema([dg.TableColumn(n) for n in (rows[0] if rows else names)])
    )


def figures(row: Mapping[str, Any]) -> dict[str, Any]:
    """The numbers, which the UI plots across closes."""
    return {name: value for name, value in row.items() if type(value) in (int, float)}


def materialized(
    build: Build, names: Iterable[str], more: Mapping[str, Mapping[str, Any]] | None = None
) -> list[dg.MaterializeResult[None]]:
    steps, warnings, results = build.steps(), build.records(f"from {WARNINGS}"), []
    for name in names:
        preview = build.records(f"from {name} limit {PREVIEW_ROWS}")
        found = [(column[0], str(column[1])) for column in build.connection.description]
        notes = {
            "company": build.company.label,
            "as_of": build.company.as_of.isoformat(),
            "skipped": steps.get(name, {}).get("skip_reason"),
            "warnings": "\n".join(row["message"] for row in warnings if row["table_name"] == name),
        }
        metadata = {
            "dagster/row_count": build.count(name),
            "preview": as_table(preview, dict(found)),
            **figures(headlines(build, name)),
            **{label: note for label, note in notes.items() if note},
            **(more or {}).get(name, {}),
        }
        if name not in DECLARED:
            metadata["dagster/column_schema"] = dg.TableSchema([dg.TableColumn(*c) for c in found])
        results.append(dg.MaterializeResult[None](asset_key=key(name), metadata=metadata))
    return results


def _plain(cell: object) -> Any:
    if cell is None or isinstance(cell, int) or (isinstance(cell, float) and math.isfinite(cell)):
        return cell
    return str(cell)[:200]
