"""Claims triangles, wide or long, cumulative or declared incremental."""

import re
from collections import defaultdict
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from tarifa.load.inputs import TRIANGLES
from tarifa.load.readers import limits
from tarifa.load.readers.formats.sheet import open_sheet
from tarifa.load.readers.source import Reading, Source
from tarifa.load.readers.storing import insert
from tarifa.load.readers.values.dates import month_start
from tarifa.load.readers.values.headers import Found, candidates, count_names, match
from tarifa.load.readers.values.spellings import spelling
from tarifa.warehouse.sql import Connection

from .grid import Grid
from .triangle_periods import Origins, lags, read_origins

_ORIGIN, _DEVELOPMENT, _AMOUNT, _PREMIUM = TRIANGLES.columns[1:5]
_PERIOD = re.compile(
    r"(?:(?:development|desarrollo|dev|lag|periodo|d) ?)?([0-9]{1,4})(?: 0| ?m| meses| months)?"
)


class _Cell(NamedTuple):
    line: int
    origin: str | None
    development: int | None
    amount: Decimal | None
    premium: str | None


def read_triangle(connection: Connection, source: Source) -> Reading:
    sheet = open_sheet(connection, source, partial(_score, source), limits.SERIES_BYTES)
    reading, periods = sheet.reading(), _period_columns(source, sheet.header)
    if periods and min(periods) and not candidates(source, sheet.header, _ORIGIN):
        sheet.header[min(periods) - 1] = "origin"  # the corner is often blank, or names both axes
    long = [] if periods else [_DEVELOPMENT, replace(_AMOUNT, required=True)]
    named = replace(
        sheet, header=["" if n in periods else name for n, name in enumerate(sheet.header)]
    )
    origin, *others = match(named, [_ORIGIN, *long, _PREMIUM], reading)
    grid = Grid.of(sheet, reading, origin.position)
    origins = read_origins(grid, origin)
    cells = _cells(grid, origins, others, periods)
    placed = [cell for cell in cells if cell.origin and cell.development is not None]
    steps = (
        lags(source, sorted({c.development or 0 for c in placed}), origins.months) if placed else {}
    )
    if _is_incremental(grid, placed):
        cells = [c for c in cells if not c.origin or c.development is None] + _accumulated(
            source, placed, steps
        )
    rows = [(*cell, *_calendar(cell, origins, steps)) for cell in cells]
    insert(
        connection,
        TRIANGLES,
        (*_Cell._fields, "period_start", "period_end"),
        rows,
        triangle=source.name,
        file=source.label,
    )
    reading.rows = len(grid.rows)
    return reading


def _period_columns(source: Source, header: list[str]) -> dict[int, int]:
    """For a wide triangle, the development period at each position."""
    found = {
        n: int(m[1]) for n, name in enumerate(header) if (m := _PERIOD.fullmatch(spelling(name)))
    }
    return {} if candidates(source, header, _DEVELOPMENT) else found


def _score(source: Source, cells: list[str]) -> int:
    periods = list(_period_columns(source, cells).values())
    counts_up = (
        len(periods) > 1
        and periods[0] in (0, 1, 3, 12)
        and len({b - a for a, b in pairwise(periods)}) == 1
    )
    return (
        2 * count_names(source, [_ORIGIN, _DEVELOPMENT, _AMOUNT, _PREMIUM], cells) + 2 * counts_up
    )


def _cells(
    grid: Grid, origins: Origins, named: list[Found], periods: dict[int, int]
) -> list[_Cell]:
    wide = [Found(_AMOUNT, position, grid.sheet.header[position]) for position in periods]
    values = dict(zip([*named, *wide], grid.convert([*named, *wide]), strict=True))
    by_name = {found.column.name: values[found] for found in named}
    cells = []
    for row, (line, _) in enumerate(grid.rows):
        pairs: list[tuple[str | int | None, str | None]] = [
            (periods[f.position], values[f][row]) for f in wide
        ]
        premium = by_name["premium"][row] if "premium" in by_name else None
        for period, amount in pairs or [(by_name["development"][row], by_name["amount"][row])]:
            development = None if period is None else int(Decimal(period))
            cells.append(
                _Cell(
                    line,
                    origins.labels[row],
                    development,
                    None if amount is None else Decimal(amount),
                    premium,
                )
            )
    return cells


def _by_origin(cells: list[_Cell]) -> dict[str, list[_Cell]]:
    rows = defaultdict(list)
    for cell in sorted(cells, key=lambda cell: cell.development or 0):
        rows[cell.origin or ""].append(cell)
    return rows


def _is_incremental(grid: Grid, cells: list[_Cell]) -> bool:
    """Only if declared. Amounts that mostly fall away are too unlike cumulative ones to assume."""
    source = grid.sheet.source
    if source.options.incremental is not None:
        return source.options.incremental
    known = [[c for c in row if c.amount is not None] for row in _by_origin(cells).values()]
    steps = [(a, b) for row in known for a, b in pairwise(row) if a.amount]
    falls = [b for a, b in steps if 10 * (b.amount or 0) < 9 * (a.amount or 0)]
    if "incremental" in grid.sheet.title or (len(falls) > 1 and 2 * len(falls) >= len(steps)):
        advice = source.advice("incremental", "true, or false if they are cumulative,")
        raise source.fault(
            f"its amounts look incremental. {advice}", falls[0].line if falls else None
        )
    return False


def _accumulated(source: Source, cells: list[_Cell], steps: dict[int, int]) -> list[_Cell]:
    """A long file may leave out the periods with no claims. A blank cell is unknown, not 0."""
    rows = _by_origin(cells)
    order = {label: n for n, label in enumerate(sorted(rows, key=lambda o: (len(o), o)))}
    diagonal = max(
        (order[c.origin or ""] + steps[c.development or 0] for c in cells if c.amount is not None),
        default=0,
    )
    accumulated = []
    for label, row in rows.items():
        total, given = Decimal(0), {cell.development: cell for cell in row}
        if len(given) < len(row):
            raise source.fault(f"origin {label} has one development period twice.", row[-1].line)
        for development in (d for d, lag in steps.items() if order[label] + lag <= diagonal):
            cell = given.get(
                development, row[0]._replace(development=development, amount=Decimal(0))
            )
            if cell.amount is None:
                cause = (
                    "an increment is blank, so the amounts after it are unknown. Write 0 if there "
                    "were no claims."
                )
                raise source.fault(cause, cell.line, str(development))
            total += cell.amount
            accumulated.append(cell._replace(amount=total))
    return accumulated


def _calendar(cell: _Cell, origins: Origins, steps: dict[int, int]) -> tuple[object, object]:
    if cell.origin not in origins.starts or cell.development is None:
        return None, None
    month = origins.starts[cell.origin] + steps[cell.development] * origins.months
    return month_start(month), month_start(month + origins.months) - timedelta(days=1)
