"""The rules that have nothing to test in this close's files, and why."""

from collections.abc import Sequence

from tarifa.messages import tr
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import identifier

from .rules import Rule


def untested(build: Build, table: Table, rules: Sequence[Rule]) -> dict[str, str]:
    """By name. A rule needs rows, what it declares that it needs, and a value in its column."""
    if not build.count(table):
        return dict.fromkeys(
            (rule.name for rule in rules), tr("{table} has no rows", table=str(table))
        )
    counts = ", ".join(f"count({name}) as {name}" for name in map(identifier, table.column_names))
    (values,) = build.records(f"select {counts} from {table}")

    def holds(condition: str) -> bool:
        return bool(
            build.scalar(f"with checked as not materialized (from {table}) select {condition}")
        )

    def reason(rule: Rule) -> str | None:
        if rule.needs and not holds(rule.needs.condition):
            return str(rule.needs.otherwise)
        if rule.check in ("types", "required") or values.get(rule.column) or rule.fills_column:
            return None
        return tr("no row gives {column}", column=rule.column)

    return {rule.name: why for rule in rules if (why := reason(rule))}
