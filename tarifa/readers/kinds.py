"""Each kind of input file: where it lies in the company's folder and how it is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tarifa.schema import Column, Table, inputs
from tarifa.warehouse.sql import Connection, literal

from .source import Reading, Source
from .text import read_header
from .triangles import read_triangle
from .typed import read_typed


@dataclass(frozen=True)
class Kind:
    name: str
    table: Table
    column_names: tuple[str, ...]
    """The columns that a file gives, and that `tarifa read` prints."""
    reader: Callable[[Connection, Source, "Kind"], Reading]
    folder: str | None = None
    """Holds any number of files of this kind. Without one, the file is named after the kind."""

    @property
    def columns(self) -> list[Column]:
        return [column for column in self.table.columns if column.name in self.column_names]

    def read(self, connection: Connection, source: Source) -> Reading:
        """Append the file's rows to the kind's table."""
        return self.reader(connection, source, self)


def _read_rows(connection: Connection, source: Source, kind: Kind) -> Reading:
    reading = read_typed(connection, source, kind.table, kind.columns)
    connection.execute(f"insert into {kind.table} by name from typed")
    return reading


def _read_table(connection: Connection, source: Source, kind: Kind) -> Reading:
    """A table ends at certain death: blank rates, or no survivors, after it are dropped."""
    header, columns = read_header(source), kind.columns
    rows = """from typed where qx is not null or policy_year is not null or age is null
        or age <= (
            select coalesce(min(age), 999) from typed where qx = 1 and policy_year is null)"""
    if "lx" in header and "qx" not in header:
        columns = [columns[0], replace(columns[-1], name="lx")]
        rows = """select file, line, age, 1 - coalesce(lead(lx) over (order by age), 0) / lx as qx
            from typed where coalesce(lx, 0) <> 0 or age is null
            or age <= (select coalesce(max(age), 999) from typed where lx <> 0)"""
    reading = read_typed(connection, source, kind.table, columns)
    connection.execute(
        f"insert into {kind.table} by name "
        f"select {literal(source.name)} as mortality_table, * from ({rows})"
    )
    return reading


def _read_index(connection: Connection, source: Source, kind: Kind) -> Reading:
    """A series dated on the first of each month or quarter is moved to the period's last day."""
    reading = read_typed(connection, source, kind.table, kind.columns)
    connection.execute(
        f"""insert into {kind.table} by name
        select ? as index_name, * replace (
            case
                when count(*) over () = 1 or not bool_and(day(date) = 1) over () then date
                when bool_and(month(date) % 3 = 1) over ()
                    and count(distinct month(date)) over () > 1
                    then last_day(date + interval 2 month)
                else last_day(date)
            end as date)
        from typed""",
        [source.name.lower()],
    )
    return reading


def _read_curve(connection: Connection, source: Source, kind: Kind) -> Reading:
    reading = read_typed(connection, source, kind.table, kind.columns)
    connection.execute(
        f"insert into {kind.table} by name select ? as curve, * from typed", [source.name]
    )
    return reading


def _listing(table: Table) -> Kind:
    names = tuple(c.name for c in table.columns if c not in (*inputs.SOURCE, *inputs.DIMENSIONS))
    return Kind(table.name, table, names, _read_rows)


def policies_with(dimensions: Sequence[str]) -> Kind:
    return _listing(inputs.POLICIES.with_dimensions(dimensions))


KINDS = {
    kind.name: kind
    for kind in (
        _listing(inputs.POLICIES),
        _listing(inputs.MOVEMENTS),
        _listing(inputs.CLAIMS),
        _listing(inputs.EXPENSES),
        _listing(inputs.INVESTMENTS),
        _listing(inputs.ACCOUNTS),
        _listing(inputs.TARIFFS),
        Kind("table", inputs.MORTALITY_TABLES, ("age", "policy_year", "qx"), _read_table, "tables"),
        Kind("curve", inputs.CURVES, ("term", "rate"), _read_curve, "curves"),
        Kind("index", inputs.INDICES, ("date", "value"), _read_index, "indices"),
        Kind(
            "triangle",
            inputs.TRIANGLES,
            ("origin", "development", "amount"),
            lambda connection, source, _: read_triangle(connection, source),
            "triangles",
        ),
    )
}
