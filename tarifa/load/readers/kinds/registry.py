"""Each kind of input file: where it lies in the company's folder and how it is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tarifa.load import inputs
from tarifa.load.payable_tables import BENEFITS_DUE
from tarifa.load.readers.database import fetched
from tarifa.load.readers.source import Reading, Source
from tarifa.load.readers.storing import store_unreadable
from tarifa.messages import tr
from tarifa.warehouse.columns import SOURCE
from tarifa.warehouse.declarations import Column, Table
from tarifa.warehouse.sql import Connection

from .curves import read_curve
from .indices import read_index
from .listings import read_listing
from .monthly import is_monthly, read_monthly
from .mortality_tables import read_table
from .triangles import read_triangle


@dataclass(frozen=True)
class Kind:
    name: str
    table: Table
    column_names: tuple[str, ...]
    """The columns that a file gives, and that `tarifa read` prints."""
    reader: Callable[[Connection, Source], Reading] | None = None
    """Without one, the file is a listing of those columns."""
    folder: str | None = None
    """Holds any number of files of this kind. Without one, the file is named after the kind."""
    monthly: "Kind | None" = None
    """What a file of this kind is read as, if its rows are months and not years."""

    @property
    def tables(self) -> list[Table]:
        """Those that its files' rows go to."""
        return [self.table, *(self.monthly.tables if self.monthly else ())]

    @property
    def columns(self) -> list[Column]:
        return [column for column in self.table.columns if column.name in self.column_names]

    def read(self, connection: Connection, source: Source) -> Reading:
        """Append the file's rows to the kind's table, and its unreadable cells to their own."""
        if not source.options.query:
            return self._read_file(connection, source)
        with fetched(connection, source) as (file, sha256):
            return replace(
                self._read_file(connection, file), sha256=sha256, form=tr("a database query")
            )

    def _read_file(self, connection: Connection, source: Source) -> Reading:
        table = self.table
        if source.options.accounts and self.name != "expenses":
            raise source.fault(
                tr("`accounts` is for a ledger under [files.expenses]. Remove it here.")
            )
        if self.monthly and is_monthly(connection, source, self.monthly.columns):
            table = self.monthly.table
            reading = read_monthly(connection, source, table, self.monthly.columns)
        elif self.reader:
            reading = self.reader(connection, source)
        else:
            reading = read_listing(connection, source, self.table, self.columns)
        store_unreadable(connection, source, table, reading)
        return reading


def _listing(table: Table) -> Kind:
    given = (c for c in table.columns if c not in (*SOURCE, *inputs.DIMENSIONS) and not c.derived)
    return Kind(table.name, table, tuple(column.name for column in given))


def _read_payables(connection: Connection, source: Source) -> Reading:
    """Under its usual name too, a column that may change a figure is never passed over."""
    return read_listing(connection, source.as_declared(), BENEFITS_DUE, KINDS["payables"].columns)


KINDS = {
    kind.name: kind
    for kind in (
        _listing(inputs.POLICIES),
        _listing(inputs.EXTRACTS),
        _listing(inputs.MOVEMENTS),
        _listing(inputs.CLAIMS),
        replace(_listing(BENEFITS_DUE), reader=_read_payables),
        replace(_listing(inputs.EXPENSES), monthly=_listing(inputs.EXPENSE_ENTRIES)),
        replace(_listing(inputs.INVESTMENTS), monthly=_listing(inputs.INVESTMENT_BALANCES)),
        _listing(inputs.ACCOUNTS),
        _listing(inputs.TARIFFS),
        Kind("table", inputs.MORTALITY_TABLES, ("age", "policy_year", "qx"), read_table, "tables"),
        Kind("curve", inputs.CURVES, ("term", "rate"), read_curve, "curves"),
        Kind("index", inputs.INDICES, ("date", "value"), read_index, "indices"),
        Kind(
            "triangle",
            inputs.TRIANGLES,
            ("origin", "development", "amount"),
            read_triangle,
            "triangles",
        ),
    )
}


def kinds_with(dimensions: Sequence[str]) -> dict[str, Kind]:
    """With the company's study dimensions among the policies' columns."""
    tables = (inputs.POLICIES, inputs.EXTRACTS)
    return KINDS | {table.name: _listing(table.with_dimensions(dimensions)) for table in tables}
