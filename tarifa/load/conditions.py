"""What a table's declaration forbids, as SQL in which the table is `checked`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from tarifa.messages import Later
from tarifa.warehouse.declarations import Column, Table


@dataclass(frozen=True)
class Condition:
    check: str
    """The asset check that it belongs to."""
    name: str
    column: str
    reason: Later
    where: str
    """True of a bad row."""
    source: str = "checked"
    """Where the rows come from, if they need more columns than the table has."""
    expectation: str | None = None
    """The built-in expectation that tests the same. Without one, the SQL is the test."""
    arguments: Mapping[str, Any] = field(default_factory=dict)


def declared_conditions(table: Table) -> Iterator[Condition]:
    for column in table.columns:
        yield from _of_column(column)
    if table.grain:
        keys = ", ".join(f'"{name}"' for name in table.grain)
        named = [c.name for c in table.columns if c.required and c.name in table.grain][-1]
        yield Condition(
            "keys",
            "key_is_unique",
            named,
            Later("another row has the same {columns}", columns=", ".join(table.grain)),
            f'"{named}" is not null',
            source=f"(select * from checked qualify count(*) over (partition by {keys}) > 1)",
        )


def _of_column(column: Column) -> Iterator[Condition]:
    name, quoted = column.name, f'"{column.name}"'
    if column.required:
        yield Condition(
            "required",
            f"{name}_is_given",
            name,
            Later("a value is required"),
            " and ".join(f'"{given}" is null' for given in (name, *column.alternatives)),
            expectation=None if column.alternatives else "ExpectColumnValuesToNotBeNull",
        )
    if column.minimum is not None:
        low, high = column.minimum, column.maximum
        yield Condition(
            "ranges",
            f"{name}_is_in_range",
            name,
            _range_reason(column),
            f"{quoted} < {low}" + ("" if high is None else f" or {quoted} > {high}"),
            expectation="ExpectColumnValuesToBeBetween",
            arguments={"min_value": low, "max_value": high},
        )
    if column.values:
        yield Condition(
            "ranges",
            f"{name}_is_known",
            name,
            Later(
                "must be one of {values}, or be mapped under `codes`",
                values=", ".join(map(str, column.values)),
            ),
            f"{quoted} not in ({', '.join(map(repr, column.values))})",
            expectation="ExpectColumnValuesToBeInSet",
            arguments={"value_set": list(column.values)},
        )


def _range_reason(column: Column) -> Later:
    low, high = column.minimum, column.maximum
    rule = (
        Later("must be {low} or more", low=low)
        if high is None
        else Later("must be from {low} to {high}", low=low, high=high)
    )
    if column.name == "extra_mortality":
        return Later(
            "{rule}; for percentages, set scales = {{ extra_mortality = 0.01 }}", rule=rule
        )
    return rule
