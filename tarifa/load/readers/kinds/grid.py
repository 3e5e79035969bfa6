"""A small file held whole in memory: tables, indices, curves and triangles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Reading, Row, shown
from tarifa.load.readers.values.conversion import Converter
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.titles_and_totals import why_not_data
from tarifa.messages import tr

from .own_statements import refuse_database_errors


def join_header_rows(sheet: Sheet, is_whole: Callable[[list[str]], bool]) -> str:
    """A name may span several columns, whose own names are in the next row.

    If `is_whole` accepts the two rows as one, that becomes the header, and the upper row a title.
    Returns the names that gave way.
    """
    line, cells = next(sheet.rows(), (0, []))
    pairs = list(zip_longest(sheet.header, map(shown, cells), fillvalue=""))
    above = [upper for upper, lower in pairs if lower and lower != upper]
    spans = "" in above or len(set(above)) < len(above)
    upper, lower = next((pair for pair in pairs if any(pair)), ("", ""))
    joined = [lower or upper for upper, lower in pairs]
    if not (spans and lower in ("", upper) and is_whole(joined)):
        return ""
    sheet.titles.append((sheet.header_line, sheet.header))
    sheet.header, sheet.header_line = joined, line
    return " ".join(dict.fromkeys(filter(None, above)))


@dataclass
class Grid:
    sheet: Sheet
    reading: Reading
    rows: list[Row]
    """The data, each row as wide as the header."""

    @classmethod
    def of(
        cls, sheet: Sheet, reading: Reading, key: int, rows: Sequence[Row] | None = None
    ) -> "Grid":
        """`key` is the position of the column that every row of data fills."""
        data: list[Row] = []
        width = len(sheet.header)
        for row in reversed(list(sheet.rows()) if rows is None else rows):
            line, cells = row
            if reason := why_not_data(row, sheet.header, [key], last=not data):
                refuse_database_errors(sheet.source, [row])
                reading.skip(row, reason)
                continue
            if line in sheet.misfits:
                raise sheet.source.fault(f"{sheet.misfits[line]}.", line)
            if line in sheet.broken:
                raise sheet.source.fault(tr("a quote is not closed."), line)
            if any(cells[width:]) and sheet.format == "text":
                cause = tr(
                    "{found} values under {width} columns. A value that holds the separator needs "
                    "quotes.",
                    found=len(cells),
                    width=width,
                )
                raise sheet.source.fault(cause, line)
            data.append((line, (cells + [""] * width)[:width]))
        return cls(sheet, reading, data[::-1])

    def column(self, position: int) -> list[str]:
        return [cells[position] for _, cells in self.rows]

    def convert(
        self, columns: Sequence[Found], date_order: str | None = None
    ) -> list[list[str | None]]:
        """For each column, each row's value as exact text. Unreadable cells are recorded."""
        cells = {
            found: {row[found.position]: line for line, row in reversed(self.rows)}
            for found in columns
        }
        converted = Converter(self.sheet, self.reading, cells, date_order).convert_all()
        for found, result in converted.items():
            self.reading.unreadable += [
                (line, found.column.name, shown(cell), result.faults[cell])
                for line, row in self.rows
                if (cell := row[found.position]) in result.faults
            ]
        return [
            [converted[f].values.get(cell) for cell in self.column(f.position)] for f in columns
        ]
