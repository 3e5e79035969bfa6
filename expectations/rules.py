"""A rule, and the rules that follow from a table's declaration."""

from collections.abc import Iterator
from contextvars import Context
from dataclasses import dataclass
from typing import NamedTuple

from tarifa.load.conditions import Condition, declared_conditions
from tarifa.load.file_tables import UNREADABLE
from tarifa.messages import Later
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import identifier, literal


class Need(NamedTuple):
    condition: str
    """SQL, true if the files and settings let the rule be tested at all."""
    otherwise: Later


@dataclass(frozen=True)
class Rule(Condition):
    needs: Need | None = None
    fills_column: bool = False
    """Whether it also tests the rows in which its column is empty."""

    @property
    def fault(self) -> str:
        """In English, whatever the language of the moment, since it describes a Dagster check."""
        return Context().run(self.say_fault)

    def say_fault(self) -> str:
        return f"{self.column}: {self.reason}".removeprefix(": ")

    def query(self, table: object) -> str:
        """The bad rows, in the columns of `audit.rejected_rows`."""
        columns = (  # english
            "file, line, column_name, value, reason"
            if self.check == "types"
            else f"file, line, {literal(self.column)} as column_name, "
            f"cast({identifier(self.column)} as varchar) as value, {literal(self.reason)} as reason"
        )
        where = f"({self.needs.condition}) and ({self.where})" if self.needs else self.where
        return (
            f"with checked as (select * from {table}) "
            f"select {columns} from {self.source} where {where}"
        )


def declared_rules(table: Table) -> Iterator[Rule]:
    yield Rule(
        "types",
        "values_are_readable",
        "",
        Later("a value is not of its column's type, or a row does not fit the header"),
        "file in (select file from checked) and table_name = " + literal(table),
        source=str(UNREADABLE),
    )
    yield from (Rule(**vars(condition)) for condition in declared_conditions(table))
