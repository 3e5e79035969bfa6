"""A company's own suites, in Great Expectations' JSON, each named after the table it tests."""

import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

from tarifa.engines.own_project import OwnCheck
from tarifa.engines.own_results import Finding
from tarifa.errors import DataError, suggestion
from tarifa.messages import Later, tr, translated
from tarifa.warehouse.sql import Connection

TOOL = "great_expectations"
_JSON_FAULTS = (
    Later("Expecting value"),
    Later("Expecting ',' delimiter"),
    Later("Expecting ':' delimiter"),
    Later("Expecting property name enclosed in double quotes"),
    Later("Extra data"),
    Later("Unterminated string starting at"),
    Later("Invalid control character at"),
    Later("Invalid \\escape"),
)
"""What the `json` module says, listed so that each has a translation."""


def expectations_of(files: Mapping[str, str], tables: Collection[str]) -> Iterator[OwnCheck]:
    """Read without Great Expectations, which takes seconds to import."""
    for file, text in files.items():
        if not file.endswith(".json"):
            continue
        if (table := PurePosixPath(file).stem) not in tables:
            raise DataError(
                tr(
                    "{file}: a suite is named after the table that it tests, and there is no "
                    "{table}; {hint}",
                    file=file,
                    table=table,
                    hint=suggestion(table, tables),
                )
            )
        for expectation in _listed(file, text):
            kind, arguments = expectation["type"], expectation.get("kwargs", {})
            name = "_".join(map(str, filter(None, [table, arguments.get("column"), kind])))
            fault = tr(
                "It does not meet {kind} {arguments}.",
                kind=kind,
                arguments=json.dumps(arguments, ensure_ascii=False),
            )
            blocking = str(expectation.get("severity")).lower() not in ("warning", "info")
            said = str(expectation.get("description") or fault)
            yield OwnCheck(name, table, file, TOOL, said, blocking, (table,), expectation)


def _listed(file: str, text: str) -> list[dict[str, Any]]:
    try:
        suite = json.loads(text)
    except json.JSONDecodeError as error:
        raise DataError(
            tr(
                "{file}, line {line}: this is not JSON: {cause}.",
                file=file,
                line=error.lineno,
                cause=translated(error.msg),
            )
        ) from None
    listed = suite.get("expectations") if isinstance(suite, dict) else None
    if isinstance(listed, list) and listed and all(map(_is_expectation, listed)):
        return listed
    raise DataError(
        tr('{file}: a suite needs "expectations", each with a "type" and its "kwargs".', file=file)
    )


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
                raise DataError(
                    tr(
                        "{file}: {kind} could not run: {cause}",
                        file=check.file,
                        kind=check.subject["type"],
                        cause=crash,
                    )
                )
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
