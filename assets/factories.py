"""An asset or a check, from a stage's function."""

import logging
from collections.abc import Callable, Iterator, Sequence

import dagster as dg

from tarifa.errors import DataError
from tarifa.messages import Later, tr
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.untested import nothing_to_test

from .close import Close
from .metadata import column_schema, key, materialized

# A check with nothing to test gives no result, which Dagster shows as skipped. It would also log
# that once for every later step, where audit.checks says it once, and says why.
logging.getLogger("dagster._core.execution.plan.active").addFilter(
    lambda record: "emitted no result" not in record.getMessage()  # english
)


def spec(table: Table, sources: Sequence[Table] = (), group: str | None = None) -> dg.AssetSpec:
    return dg.AssetSpec(
        key(table),
        deps=[key(source) for source in sources],
        description=table.description,
        group_name=group or table.stage,
        metadata=column_schema(table.columns),
        kinds={"python", "duckdb"},
        skippable=True,
    )


def selected(context: dg.AssetExecutionContext, tables: Sequence[Table]) -> list[str]:
    """A step always rebuilds all of its tables, but reports only those asked for."""
    return [str(table) for table in tables if key(table) in context.selected_asset_keys]


def python_asset(
    write: Callable[[Build], None],
    tables: Sequence[Table],
    sources: Sequence[Table],
    group: str | None = None,
) -> dg.AssetsDefinition:
    """An asset that builds `tables` from `sources` by calling `write`."""
    specs = [spec(table, sources, group) for table in tables]

    @dg.multi_asset(name=write.__name__, specs=specs, can_subset=True)
    def asset(
        context: dg.AssetExecutionContext, close: Close
    ) -> Iterator[dg.MaterializeResult[None]]:
        with close.build(sources) as build:
            write(build)
            results = materialized(build, selected(context, tables))
        yield from results

    return asset


def python_check(
    name: str,
    table: Table,
    fault: Later,
    count_failures: Callable[[Build], int],
    after: Table | None = None,
) -> dg.AssetChecksDefinition:
    """A blocking check, which `fault` describes the failure of.

    If it needs a table that is built `after` the one it tests, the UI shows it on that table.
    """
    spec = dg.AssetCheckSpec(
        name, asset=key(after or table), blocking=True, description=f"Fails if: {fault.key}"
    )

    @dg.multi_asset_check(name=name, specs=[spec], can_subset=True)
    def check(close: Close) -> Iterator[dg.AssetCheckResult]:
        with close.build([after or table]) as build:
            failures = count_failures(build)
            idle = None if failures else nothing_to_test(build, str(table))
            build.record_check(
                table,
                name,
                tool="tarifa",
                description=str(fault),
                failing_rows=failures,
                not_run_because=idle,
            )
        if idle:
            return
        yield dg.AssetCheckResult(passed=not failures, metadata={"failing_rows": failures})
        if failures:
            raise DataError(
                tr(
                    "Check {name} failed on {rows:,} rows. {fault}",
                    name=name,
                    rows=failures,
                    fault=fault,
                )
            )

    return check
