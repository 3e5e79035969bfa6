"""A rule, and the rules that follow from a table's declaration."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from tarifa.schema import Column, Table, audit
from tarifa.warehouse.sql import identifier, literal


@dataclass(frozen=True)
class Rule:
    """In its SQL the table under test is `checked`."""

    check: str
    """The asset check that it belongs to."""
    name: str
    column: str
    reason: str
    where: str
    """True of a bad row."""
    source: str = "checked"
    """Where the rows come from, if they need more columns than the table has."""
    expectation: str | None = None
    """The built-in expectation that tests the same. Without one, the SQL is the test."""
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def query(self, table: object) -> str:
        """The bad rows, in the columns of `audit.rejected_rows`."""
        columns = (
            "file, line, column_name, value, reason"
            if self.check == "types"
            else f"file, line, {literal(self.column)} as column_name, "
            f"cast({identifier(self.column)} as varchar) as value, {literal(self.reason)} as reason"
        )
        return (
            f"with checked as (select * from {table}) "
            f"select {columns} from {self.source} where {self.where}"
        )


def declared_rules(table: Table) -> Iterator[Rule]:
    yield Rule(
        "types",
        "values_are_readable",
        "",
        "a value is not of its column's type",
        "file in (select file from checked) and table_name = " + literal(table),
        source=str(audit.UNREADABLE),
    )
    for column in table.columns:
        yield from _column_rules(column)
    if table.grain:
        keys = ", ".join(map(identifier, table.grain))
        yield Rule(
            "keys",
            "key_is_unique",
            _last_required(table),
            f"another row has the same {', '.join(table.grain)}",
            f"{identifier(_last_required(table))} is not null",
            source=f"(select * from checked qualify count(*) over (partition by {keys}) > 1)",
        )


def _last_required(table: Table) -> str:
    return [c.name for c in table.columns if c.required and c.name in table.grain][-1]


def _column_rules(column: Column) -> Iterator[Rule]:
    name, quoted = column.name, identifier(column.name)
    if column.required:
        yield Rule(
            "required",
            f"{name}_is_given",
            name,
            "a value is required",
            f"{quoted} is null",
            expectation="ExpectColumnValuesToNotBeNull",
        )
    if column.minimum is not None:
        low, high = column.minimum, column.maximum
        yield Rule(
            "ranges",
            f"{name}_is_in_range",
            name,
            f"must be {low} or more" if high is None else f"must be from {low} to {high}",
            f"{quoted} < {low}" + ("" if high is None else f" or {quoted} > {high}"),
            expectation="ExpectColumnValuesToBeBetween",
            arguments={"min_value": low, "max_value": high},
        )
    if column.values:
        yield Rule(
            "ranges",
            f"{name}_is_known",
            name,
            f"must be one of {', '.join(map(str, column.values))}",
            f"{quoted} not in ({', '.join(map(literal, column.values))})",
            expectation="ExpectColumnValuesToBeInSet",
            arguments={"value_set": list(column.values)},
        )
