"""How a table is declared. Readers, quality gates and comments derive from the declarations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Literal

Type = Literal[
    "BIGINT",
    "BOOLEAN",
    "DATE",
    "DECIMAL(18, 2)",
    "DOUBLE",
    "INTEGER",
    "TIMESTAMP",
    "VARCHAR",
    "VARCHAR[]",
]

STAGES = ("load", "quality", "studies", "assumptions", "pricing", "reserves", "adequacy", "publish")


@dataclass(frozen=True)
class Column:
    name: str
    type: Type
    description: str
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    values: tuple[str, ...] | tuple[int, ...] = ()
    """The only values allowed, if any are listed."""
    money: bool = False
    published: bool = True
    label: str | None = None
    """The user's name for one of their own columns."""
    alternatives: tuple[str, ...] = ()
    """Columns that a file may give in place of this required one."""
    derived: bool = False
    """Whether loading works it out. No file gives it."""
    on_request: bool = False
    """Whether a file that is found by its usual name gives it only through `columns`."""
    hints: str | None = None
    """A pattern of headers that may mean this column, and so are never passed over unasked."""

    @property
    def header(self) -> str:
        """Its name in the user's files and in the published warehouse."""
        return self.label or self.name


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

    @property
    def key(self) -> list[str]:
        """The grain, as it is published."""
        headers = {column.name: column.header for column in self.columns if column.published}
        return [headers[name] for name in self.grain if name in headers]

    @property
    def comment(self) -> str:
        grain = f" One row per {', '.join(self.key)}."  # english
        return self.description + grain * bool(self.key)

    @property
    def per_policy(self) -> bool:
        """Whether it grows with the book, so that a close on Spark keeps it in Parquet."""
        is_few = self.name in ("unvalued", "disagreements", "rejected_rows")
        return "policy_id" in self.column_names and not is_few

    def with_dimensions(self, names: Sequence[str]) -> "Table":
        """With the user's study dimensions in the columns kept for them."""
        labels = {f"dimension_{number}": name for number, name in enumerate(names, start=1)}
        # A company may have named a dimension before tarifa had a column of that name.
        columns = tuple(c for c in self.columns if not (c.on_request and c.name in names))
        taken = {column.name for column in columns}
        columns = tuple(
            replace(column, label=label, published=label not in taken)
            if (label := labels.get(column.name))
            else column
            for column in columns
        )
        return replace(self, columns=columns)


def number(name: str, description: str, *, published: bool = True) -> Column:
    return Column(name, "DOUBLE", description, published=published)


def declared_in(*modules: ModuleType) -> tuple[Table, ...]:
    found = (value for module in modules for value in vars(module).values())
    return tuple(dict.fromkeys(value for value in found if isinstance(value, Table)))
