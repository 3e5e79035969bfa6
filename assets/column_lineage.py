"""Which columns of which tables each column of a dbt model is computed from."""

import json
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

import dagster as dg
import sqlglot
from pydantic import TypeAdapter, ValidationError
from sqlglot import exp
from sqlglot.optimizer.qualify import qualify
from sqlglot.optimizer.scope import Scope, build_scope

from tarifa.warehouse.build import Build

from .metadata import key

Origins = dict[str, set[tuple[str, str]]]
"""For each column, the tables and columns behind it."""
_KEPT = TypeAdapter(dict[str, list[tuple[str, str]]])


def column_lineage(build: Build, name: str, sql: str, engine: str, cache: Path) -> dict[str, Any]:
    """A model's SQL is the same for every company, so the answer is kept beside the manifest."""
    path = cache / f"{name}.lineage.json"
    try:
        origins = _KEPT.validate_json(path.read_bytes())
    except (OSError, ValidationError):
        origins = {column: sorted(found) for column, found in _traced(build, sql, engine).items()}
        with suppress(OSError):
            with NamedTemporaryFile("w", encoding="utf-8", dir=cache, delete=False) as draft:
                json.dump(origins, draft)
            Path(draft.name).replace(path)
    deps = {
        column: [dg.TableColumnDep(key(table), source) for table, source in found]
        for column, found in origins.items()
    }
    return {"dagster/column_lineage": dg.TableColumnLineage(deps)}


def _traced(build: Build, sql: str, dialect: str) -> Origins:
    query = sqlglot.parse_one(sql, dialect)
    schema: dict[str, Any] = {}
    for table in query.find_all(exp.Table):
        if table.db:
            table.set("catalog", None)
            columns = build.connection.execute(f"from {table.db}.{table.name} limit 0").description
            schema.setdefault(table.db, {})[table.name] = {c[0]: "unknown" for c in columns}
    scope = build_scope(qualify(query, dialect=dialect, schema=schema, quote_identifiers=False))
    assert scope
    return _outputs(scope, {})


def _outputs(scope: Scope, known: dict[int, Origins]) -> Origins:
    """One pass over the query. sqlglot's own `lineage` walks it again for every column."""
    if id(scope) not in known:
        if scope.set_operation_scopes:
            left, right = (_outputs(side, known) for side in scope.set_operation_scopes)
            pairs = zip(left.items(), right.values(), strict=True)
            known[id(scope)] = {name: one | other for (name, one), other in pairs}
        else:
            selects = scope.expression.selects  # type: ignore[attr-defined]
            known[id(scope)] = {s.alias_or_name: _behind(s, scope, known) for s in selects}
    return known[id(scope)]


def _behind(value: exp.Expr, scope: Scope, known: dict[int, Origins]) -> set[tuple[str, str]]:
    found: set[tuple[str, str]] = set()
    for column in value.find_all(exp.Column):
        source = scope.sources.get(column.table)
        if isinstance(source, Scope):
            found |= _outputs(source, known).get(column.name, set())
        elif isinstance(source, exp.Table):
            found.add((f"{source.db}.{source.name}", column.name))
    inner = {id(select) for select in value.find_all(exp.Select)}
    for subquery in (s for s in scope.subquery_scopes if id(s.expression) in inner):
        found = found.union(*_outputs(subquery, known).values())
    return found
