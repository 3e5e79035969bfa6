"""Why a check that found no fault is still no pass: it had nothing to test."""

from collections.abc import Collection

from tarifa.messages import tr

from .build import Build

_TABLES = "select table_schema || '.' || table_name as name from information_schema.tables"


def nothing_to_test(build: Build, table: str, reads: Collection[str] = ()) -> str | None:
    """`reads` are the check's other tables. Beside their rows, an empty table may be the fault."""
    stored = {row["name"] for row in build.records(_TABLES)}

    def is_empty(name: str) -> bool:
        return name in stored and not build.scalar(f"select exists (from {name})")

    if not is_empty(table):
        return None
    if reason := build.steps().get(table, {}).get("skip_reason"):
        return str(reason)
    return tr("{table} has no rows", table=table) if all(map(is_empty, reads)) else None
