"""Claims triangles, wide or long, cumulative or declared incremental."""

from decimal import Decimal
from functools import partial
from typing import NamedTuple

from tarifa.load.inputs import TRIANGLES
from tarifa.load.readers import limits
from tarifa.load.readers.formats.sheet import open_sheet
from tarifa.load.readers.source import Reading, Source
from tarifa.load.readers.storing import insert
from tarifa.load.readers.values.dates import month_start
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection

from . import triangle_columns as columns
from . import triangle_development as developments
from .grid import Grid, join_header_rows
from .triangle_cells import Cell, Layout, is_incremental
from .triangle_periods import Origins, last_day, read_origins

_STORED = ("line", "triangle", "origin", "development", "amount", "premium")
_DATES = ("period_start", "period_end", "origin_start", "origin_end")


class _Entry(NamedTuple):
    """A cell as the file gives it."""

    line: int
    triangle: str
    origin: str | None
    development: str | None
    amount: Decimal | None
    premium: str | None


def read_triangle(connection: Connection, source: Source) -> Reading:
    sheet = open_sheet(connection, source, partial(columns.score, source), limits.SERIES_BYTES)
    above = join_header_rows(sheet, partial(columns.is_wide, source))
    reading, periods = sheet.reading(), columns.period_columns(source, sheet.header)
    named = columns.find_columns(sheet, periods, reading)
    grid = Grid.of(sheet, reading, named["origin"].position)
    origins = read_origins(grid, named["origin"])
    given = list(periods.values()) or grid.column(named["development"].position)
    calendar = developments.is_calendar(next(filter(None, given), ""))
    entries = _entries(grid, origins, named, periods, above, calendar=calendar)
    placed = [entry for entry in entries if entry.origin and entry.development]
    words = sheet.title + spelling(named["amount"].header if "amount" in named else "")
    rows: list[tuple[object, ...]] = []
    if placed:
        place = _by_calendar if calendar else _by_number
        layout, cells = place(grid, origins, placed, words)
        rows = [_row(layout, cell) for cell in layout.completed(cells)]
        insert(connection, TRIANGLES, (*_STORED, *_DATES), rows, file=source.label)
    # The gates name these by their lines.
    unplaced = [
        entry._replace(development=None) if calendar else entry
        for entry in entries
        if not (entry.origin and entry.development)
    ]
    insert(connection, TRIANGLES, _STORED, unplaced, file=source.label)
    # Only a row with no claims may be passed over. Any other that is not stored fails to reconcile.
    stored = {row[0] for row in (*rows, *unplaced)}
    empty = {line for line, _ in grid.rows if line not in stored}
    empty -= {entry.line for entry in entries if entry.amount}
    for line in sorted(empty):
        reading.skip((line, []), tr("an empty cell outside the triangle"))
    reading.rows = len(grid.rows) - len(empty)
    return reading


def _entries(
    grid: Grid,
    origins: Origins,
    named: dict[str, Found],
    periods: dict[int, str],
    above: str,
    *,
    calendar: bool,
) -> list[_Entry]:
    """`above` is what a first row of the header calls the periods. It may give their unit."""
    wide = [Found(columns.AMOUNT, n, f"{above} {grid.sheet.header[n]}".strip()) for n in periods]
    as_written = ("origin", "development") if calendar else ("origin",)
    numbers = [found for name, found in named.items() if name not in as_written] + wide
    values = dict(zip(numbers, grid.convert(numbers), strict=True))
    by_name = {
        name: values[found] if found in values else list(grid.column(found.position))
        for name, found in named.items()
    }
    names, blank = columns.triangle_names(grid), [None] * len(grid.rows)
    keys = list(zip(names, origins.labels, by_name.get("development", blank), strict=True))
    columns.ask_to_split(grid, keys, {found.position for found in (*named.values(), *wide)})
    entries = []
    for row, (line, _) in enumerate(grid.rows):
        pairs: list[tuple[str | None, str | None]] = [
            (periods[found.position], values[found][row]) for found in wide
        ]
        premium = by_name.get("premium", blank)[row]
        for period, amount in pairs or [(by_name["development"][row], by_name["amount"][row])]:
            number = None if amount is None else Decimal(amount)
            entries.append(_Entry(line, names[row], origins.labels[row], period, number, premium))
    return entries


def _cell(entry: _Entry, origins: Origins, development: int) -> Cell:
    origin = entry.origin or ""
    start = origins.starts[origin]
    return Cell(entry.line, entry.triangle, origin, start, development, entry.amount, entry.premium)


def _by_number(
    grid: Grid, origins: Origins, entries: list[_Entry], words: str
) -> tuple[Layout, list[Cell]]:
    source = grid.sheet.source
    cells = [_cell(entry, origins, int(Decimal(entry.development or 0))) for entry in entries]
    numbers = {cell.development for cell in cells}
    shorter = source.options.development_months or 1 < min(numbers) < origins.months * origins.dated
    incremental = is_incremental(source, cells, words, wary=bool(shorter))
    development = developments.numbered(source, numbers, origins, gaps=incremental)
    return Layout(source, grid.reading, origins, development, incremental), cells


def _by_calendar(
    grid: Grid, origins: Origins, entries: list[_Entry], words: str
) -> tuple[Layout, list[Cell]]:
    source = grid.sheet.source
    pairs = {(e.origin or "", e.development or "") for e in entries}
    with_claims = {(e.origin or "", e.development or "") for e in entries if e.amount}
    ends, months = developments.dated(source, pairs, with_claims, origins)
    cells = []
    for entry in entries:
        cell = _cell(entry, origins, 0)
        age = ends[entry.development or ""] - cell.start
        if age > 0:
            cells.append(cell._replace(development=age))
        elif entry.amount:
            raise source.fault(
                tr(
                    "origin {origin} has an amount at {day}, before it starts. Put each amount "
                    "under the date that it was known.",
                    origin=entry.origin,
                    day=last_day(cell.start + age),
                ),
                entry.line,
            )
    if not cells:
        raise source.fault(tr("all its dates are before their origins. Check the two columns."))
    incremental = is_incremental(source, cells, words, wary=True)
    development = developments.aged(source, {c.development for c in cells}, months, origins)
    developments.check_spacing(source, ends.values(), months, gaps=incremental)
    numbers = {age: number for number, age in development.ages.items()}
    cells = [cell._replace(development=numbers[cell.development]) for cell in cells]
    return Layout(source, grid.reading, origins, development, incremental), cells


def _row(layout: Layout, cell: Cell) -> tuple[object, ...]:
    stored = tuple(getattr(cell, name) for name in _STORED)
    if not layout.origins.dated:
        return *stored, *[None] * len(_DATES)
    end = layout.end(cell)
    period = month_start(max(cell.start, end - layout.development.months)), last_day(end)
    return *stored, *period, month_start(cell.start), last_day(cell.start + layout.origins.months)
