"""Run rules as Great Expectations suites, in the database."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from duckdb_sqlalchemy import ConnectionWrapper

from tarifa.messages import tr
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import Connection

from .imports import light_import
from .rules import Rule

with light_import():
    import great_expectations as gx
    import great_expectations.expectations as gxe
    from great_expectations.data_context.types import base as config
    from great_expectations.expectations.core.unexpected_rows_expectation import (
        UnexpectedRowsExpectation,
    )

# Without these, every expectation fails on DuckDB with an index error.
_ENGINE = {
    "isolation_level": "AUTOCOMMIT",
    "skip_autocommit_rollback": True,
    "pool_reset_on_return": None,
}


def failed_rules(
    connection: Connection, suites: Mapping[Table, Sequence[Rule]]
) -> dict[Table, list[Rule]]:
    with data_source(connection) as source:
        return {table: _validate(source, table, rules) for table, rules in suites.items()}


@contextmanager
def data_source(connection: Connection) -> Iterator[Any]:
    context = gx.get_context(
        mode="ephemeral",
        project_config=config.DataContextConfig(
            store_backend_defaults=config.InMemoryStoreBackendDefaults(),
            progress_bars=config.ProgressBarsConfig(globally=False),
            analytics_enabled=False,
        ),
    )
    # A connection of SQLAlchemy's own would have other settings, which DuckDB refuses.
    shared = {"creator": lambda: ConnectionWrapper(connection.cursor())}
    source = context.data_sources.add_sql(  # type: ignore[call-arg]  # its stub omits kwargs
        name="build", connection_string="duckdb://", kwargs=_ENGINE | shared
    )
    try:
        yield source
    finally:
        source.get_execution_engine().close()
        source.get_engine().dispose()


def batch_of(source: Any, table: str) -> Any:
    schema, name = table.split(".")
    asset = source.add_table_asset(name=table, table_name=name, schema_name=schema)
    return asset.add_batch_definition_whole_table("all").get_batch()


def configured(expectation: Mapping[str, Any]) -> Any:
    """From its entry in a suite's JSON."""
    return gx.ExpectationSuite(name="own", expectations=[dict(expectation)]).expectations[0]


def crash_of(result: Any) -> str | None:
    """A crash also comes back as a failed expectation, and must not be blamed on the data."""
    info = result.exception_info
    for crash in [info] if "raised_exception" in info else info.values():
        if crash["raised_exception"]:
            return str(crash["exception_message"] or tr("the database does not support it"))
    return None


def _validate(source: Any, table: Table, rules: Sequence[Rule]) -> list[Rule]:
    batch = batch_of(source, str(table))
    suite = gx.ExpectationSuite(name=table.name, expectations=[_expectation(r) for r in rules])
    passed = {}
    for result in batch.validate(suite, result_format="BOOLEAN_ONLY").results:
        name = result.expectation_config.meta["rule"]
        if crash_of(result):
            raise RuntimeError(f"Expectation {name} on {table} crashed: {result.exception_info}")
        passed[name] = result.success
    return [rule for rule in rules if not passed[rule.name]]


def _expectation(rule: Rule) -> Any:
    meta = {"rule": rule.name}
    if rule.expectation:
        return getattr(gxe, rule.expectation)(column=rule.column, meta=meta, **rule.arguments)
    return UnexpectedRowsExpectation(unexpected_rows_query=rule.query("{batch}"), meta=meta)
