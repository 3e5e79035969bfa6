"""A company's own suites, in Great Expectations' JSON, each named after the table it tests."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

from tarifa.engines.own_project import OwnCheck
from tarifa.engines.own_results import Finding
from tarifa.errors import DataError, suggestion
from tarifa.warehouse.sql import Connection

TOOL = "great_expectations"


def expectations_of(files: Mapping[str, str], tables: Collection[str]) -> Iterator[OwnCheck]:
    """Read without Great Expectations, which takes seconds to import."""
    for file, text in files.items():
        if not file.endswith(".json"):
            continue
        if (table := PurePosixPath(file).stem) not in tables:
            raise DataError(
                f"{file}: a suite is named after the table that it tests, and there is no "
                f"{table}; {suggestion(table, tables)}"
            )
        for expectation in _listed(file, text):
            kind, arguments = expectation["type"], expectation.get("kwargs", {})
            name = "_".join(map(str, filter(None, [table, arguments.get("column"), kind])))
            fault = f"It does not meet {kind} {json.dumps(arguments, ensure_ascii=False)}."
            blocking = str(expectation.get("severity")).lower() not in ("warning", "info")
            fault = str(expectation.get("description") or fault)
            yield OwnCheck(name, table, file, TOOL, fault, blocking, (table,), expectation)


def _listed(file: str, text: str) -> list[dict[str, Any]]:
    try:
        suite = json.loads(text)
    except json.JSONDecodeError as error:
        raise DataError(f"{file}, line {error.lineno}: this is not JSON: {error.msg}.") from None
    listed = suite.get("expectations") if isinstance(suite, dict) else None
    if isinstance(listed, list) and listed and all(map(_is_expectation, listed)):
        return listed
    raise DataError(f'{file}: a suite needs "expectations", each with a "type" and its "kwargs".')


def _is_expectation(item: object) -> bool:
    return (
        isinstance(item, dict)
        and isinstance(item.get("type"), str)
        and isinstance(item.get("kwargs", {}), dict)
    )


def validate(connection: Connection, checks: Sequence[OwnCheck]) -> list[Finding]:
    if not checks:
        return []
    from .engine import batch_of, configured, crash_of, data_source

    findings, batches = [], {}
    with data_source(connection) as source:
        for check in checks:
            try:
                if check.table not in batches:
                    batches[check.table] = batch_of(source, check.table)
                result = batches[check.table].validate(configured(check.subject))
                crash = crash_of(result)
            except Exception as error:  # the library has no one class for a wrong expectation
                crash = str(error)
            if crash:
                raise DataError(f"{check.file}: {check.subject['type']} could not run: {crash}")
            findings.append(_finding(check, result.success, result.result))
    return findings


def _finding(check: OwnCheck, passed: bool, result: Mapping[str, Any]) -> Finding:
    """An expectation of the whole table, such as a total, counts as one failing row."""
    if passed:
        return Finding(check, 0, check.blocking)
    observed, rows = result.get("observed_value"), result.get("unexpected_count")
    if "unexpected_rows_query" in check.subject.get("kwargs", {}):
        rows = observed
    sample = [{"unexpected": value} for value in result.get("partial_unexpected_list", ())]
    return Finding(check, int(rows or 1), check.blocking, sample or [{"observed": observed}])
