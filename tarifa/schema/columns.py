"""What a declaration holds."""

from dataclasses import dataclass
from typing import Literal

Type = Literal[
    "BIGINT", "BOOLEAN", "DATE", "DECIMAL(18, 2)", "DOUBLE", "INTEGER", "TIMESTAMP", "VARCHAR"
]


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    description: str
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    values: tuple[str, ...] | tuple[int, ...] = ()
    """The only values allowed, if any are listed. Codes are read in any case."""
    aliases: tuple[tuple[str, str], ...] = ()
    """Other spellings of a value, each with the value it stands for."""
    published: bool = True


@dataclass(frozen=True)
class Table:
    schema: str
    name: str
    stage: str
    description: str
    grain: tuple[str, ...]
    """The columns that no two rows share. Empty where rows may repeat."""
    columns: tuple[Column, ...]
    published: bool = True

    def __str__(self) -> str:
        return f"{self.schema}.{self.name}"

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


def number(name: str, description: str, *, published: bool = True) -> Column:
    return Column(name, "DOUBLE", description, published=published)
