"""The resource that says which close is running, and what every asset has in common."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import dagster as dg
from pydantic import Field

from tarifa.errors import DataError
from tarifa.expectations import gates
from tarifa.schema import Table
from tarifa.schema.audit import WARNINGS
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder


class Close(dg.ConfigurableResource["Close"]):
    company: str = Field(description="The company's folder.")
    out: str = Field(description="The output folder.")
    as_of: str | None = Field(None, description="YYYY-MM-DD; by default that of company.toml.")

    @property
    def folder(self) -> OutFolder:
        return OutFolder(Path(self.out))

    @property
    def valuation_date(self) -> date | None:
        return date.fromisoformat(self.as_of) if self.as_of else None

    @contextmanager
    def yield_for_execution(self, context: dg.InitResourceContext) -> Iterator["Close"]:
        with self.folder.locked():
            yield self

    @contextmanager
    def build(self, sources: Sequence[Table] = ()) -> Iterator[Build]:
        """Blocking checks hold only within a run, so an asset run alone asks for the gates."""
        with Build.resume(self.folder) as build:
            build.require([gates.STEP, *map(str, sources)])
            yield build


def key(table: Table) -> dg.AssetKey:
    return dg.AssetKey([table.schema, table.name])


def table_name(asset_key: dg.AssetKey) -> str:
    return ".".join(asset_key.path)


def column_schema(table: Table) -> dict[str, Any]:
    columns = [dg.TableColumn(c.name, c.type, c.description) for c in table.columns]
    return {"dagster/column_schema": dg.TableSchema(columns)}


def spec(table: Table, sources: Sequence[Table] = ()) -> dg.AssetSpec:
    return dg.AssetSpec(
        key(table),
        deps=[key(source) for source in sources],
        description=table.description,
        group_name=table.stage,
        metadata=column_schema(table),
        kinds={"python", "duckdb"},
    )


def materialized(build: Build, tables: Sequence[Table]) -> list[dg.MaterializeResult[None]]:
    steps, results = build.steps(), []
    for table in tables:
        warnings = build.records(f"select message from {WARNINGS} where table_name = ?", str(table))
        notes = {
            "company": build.company.label,
            "as_of": build.company.as_of.isoformat(),
            "skipped": steps.get(str(table), {}).get("skip_reason"),
            "warnings": "\n".join(row["message"] for row in warnings),
        }
        metadata = {"dagster/row_count": build.count(table)} | {k: v for k, v in notes.items() if v}
        results.append(dg.MaterializeResult[None](asset_key=key(table), metadata=metadata))
    return results


def python_asset(
    write: Callable[[Build], None], tables: Sequence[Table], sources: Sequence[Table]
) -> dg.AssetsDefinition:
    """An asset that builds `tables` from `sources` by calling `write`."""

    @dg.multi_asset(name=write.__name__, specs=[spec(table, sources) for table in tables])
    def asset(close: Close) -> Iterator[dg.MaterializeResult[None]]:
        with close.build(sources) as build:
            write(build)
            results = materialized(build, tables)
        yield from results

    return asset


def python_check(
    name: str, table: Table, fault: str, count_failures: Callable[[Build], int]
) -> dg.AssetChecksDefinition:
    """A blocking check, which `fault` describes the failure of."""
    spec = dg.AssetCheckSpec(
        name, asset=key(table), blocking=True, description=f"Fails if: {fault}"
    )

    @dg.multi_asset_check(name=name, specs=[spec])
    def check(close: Close) -> Iterator[dg.AssetCheckResult]:
        with close.build([table]) as build:
            failures = count_failures(build)
            build.record_check(table, name, tool="tarifa", description=fault, failing_rows=failures)
        yield dg.AssetCheckResult(passed=not failures, metadata={"failing_rows": failures})
        if failures:
            raise DataError(f"Check {name} failed on {failures:,} rows. {fault}")

    return check
