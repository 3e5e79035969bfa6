"""Dated series, as Banco de México, INEGI and spreadsheets give them."""

import re
from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import pairwise

from tarifa.load.inputs import INDICES
from tarifa.load.readers import limits
from tarifa.load.readers.formats.sheet import Sheet, open_sheet
from tarifa.load.readers.source import Reading, Source, shown
from tarifa.load.readers.storing import insert
from tarifa.load.readers.values.conversion import NO_VALUE
from tarifa.load.readers.values.dates import ORDERS, month_end, parse_date, parse_period
from tarifa.load.readers.values.headers import Found, meaning
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import key, spelling
from tarifa.messages import Later, tr
from tarifa.warehouse.sql import Connection

from .grid import Grid
from .price_movements import Level, check_prices

_DATE, _VALUE = INDICES.columns[1:3]
_DATE_NAMES = (
    "date",
    "periodo",
    "periodos",
    "period",
    "mes",
    "month",
    "trimestre",
    "quarter",
    "year",
    "dia",
    "day",
)
_UNLIKE = {
    "year": Later("not a year, like the others"),
    "quarter": Later("not a quarter, like the others"),
    "month": Later("not a month, like the others"),
}
_USUAL_SERIES = {"inpc": ("sp1",), "udi": ("sp68257",), "usd": ("sf43718", "fix")}


def read_index(connection: Connection, source: Source) -> Reading:
    sheet = open_sheet(connection, source, partial(_score, source), limits.SERIES_BYTES)
    positions = _date_columns(source, sheet.header)
    if not sheet.score or len(positions) > 1:
        advice = source.header_advice("date")
        cause = tr(
            "it needs one column named date or fecha, and one of values. {advice}", advice=advice
        )
        raise source.fault(cause, sheet.header_line)
    reading, dated = sheet.reading(), Found(_DATE, positions[0], sheet.header[positions[0]])
    grid = Grid.of(sheet, reading, dated.position)
    series = _series(grid, dated.position)
    days = _periods(grid, dated) or _days(grid, dated)
    for _, cells in grid.rows:
        if cells[series] == ".":  # as FRED marks a holiday
            cells[series] = ""
    (values,) = grid.convert([Found(_VALUE, series, sheet.header[series])])
    rows = []
    for (line, cells), day, value in zip(grid.rows, days, values, strict=True):
        if day and cells[series].lower() in NO_VALUE:
            read = [cells[dated.position], cells[series]]
            reading.skip_values(line, read, tr("a date with no value"))
        else:
            rows.append((line, day, value))
    if not rows:
        raise source.fault(tr("it has no values."), sheet.header_line, sheet.header[series])
    levels = [Level(day, float(value), line) for line, day, value in rows if day and value]
    check_prices(source, reading, sheet.header[series], levels)
    insert(
        connection,
        INDICES,
        ("line", "date", "value"),
        rows,
        index_name=source.name.lower(),
        file=source.label,
    )
    reading.rows = len(rows)
    return reading


def _date_columns(source: Source, cells: Sequence[str]) -> list[int]:
    if named := source.options.columns.get("date"):
        return [n for n, cell in enumerate(cells) if key(cell) == key(named)]
    dates = [n for n, cell in enumerate(cells) if meaning(cell) == "date"]
    return dates or [n for n, cell in enumerate(cells) if meaning(cell) in _DATE_NAMES]


def _score(source: Source, cells: list[str]) -> int:
    if not _date_columns(source, cells):
        return 0
    names = [
        cell for cell in cells if cell and not (parse_date(cell) or parse_number(cell).readings)
    ]
    return 2 * (len(names) > 1)


def _series(grid: Grid, dated: int) -> int:
    """The position of the one that is asked for, or of the only one, or of the usual one."""
    sheet, source = grid.sheet, grid.sheet.source
    # Banco de México's downloads can hold one series twice.
    distinct = {
        (name, *grid.column(n)): n
        for n, name in reversed(list(enumerate(sheet.header)))
        if name and n != dated
    }
    names = {n: sheet.header[n] for n in sorted(distinct.values())}
    wanted = source.options.column or source.options.columns.get("value")
    usual = _USUAL_SERIES.get(source.name.lower(), ())
    if wanted:
        titles = {n: key(_title(sheet, n) + name) for n, name in names.items()}
        choices = [
            [n for n, name in names.items() if key(name) == key(wanted)],
            [n for k, n in enumerate(names, start=1) if wanted == str(k)],
            [n for n, title in titles.items() if key(wanted) in title and not wanted.isdigit()],
        ]
    else:
        filled = [n for n in names if any(parse_number(cell).readings for cell in grid.column(n))]
        choices = [
            [n for n, name in names.items() if meaning(name) == "value"],
            [n for n, name in names.items() if key(name) in usual],
            filled or list(names),
        ]
    chosen = next(filter(None, choices), [])
    if len(chosen) == 1:
        return chosen[0]
    listed = "; ".join(
        f"{k}: {' '.join(name.split())[-70:]}"
        for k, name in enumerate(list(names.values())[:12], start=1)
    )
    cause = (
        tr("no one series matches '{name}'", name=wanted)
        if wanted
        else tr("it holds {count} series", count=len(names))
    )
    advice = source.advice("column", tr('"NAME", or its number,'))
    raise source.fault(
        tr(
            "{cause} ({series}). Which series? {advice}",
            cause=cause,
            series=listed + "; ..." * (len(names) > 12),
            advice=advice,
        ),
        sheet.header_line,
    )


def _title(sheet: Sheet, position: int) -> str:
    rows = [cells for _, cells in sheet.titles if key(cells[0]) in ("titulo", "title")]
    return rows[0][position] if rows and position < len(rows[0]) else ""


def _periods(grid: Grid, dated: Found) -> list[date | None] | None:
    """The last days of years, quarters or months, if that is what the column holds."""
    cells = grid.column(dated.position)
    periods = [None if parse_date(cell) else parse_period(cell) for cell in cells]
    if sum(map(bool, periods)) * 2 <= len(cells):
        return None
    unit = period_unit(grid, dated, [period for period in periods if period])
    days: list[date | None] = []
    for (line, _), cell, period in zip(grid.rows, cells, periods, strict=True):
        if period and period[2] in (unit, "either"):
            days.append(
                month_end(period[0], period[1] * {"year": 12, "quarter": 3, "month": 1}[unit])
            )
        else:
            days.append(None)
            grid.reading.unreadable.append((line, "date", shown(cell), _UNLIKE[unit].say()))
    return days


def period_unit(grid: Grid, found: Found, periods: Sequence[tuple[int, int, str]]) -> str:
    """2020/03 is a quarter where the series goes from /04 to the next year's /01."""
    sheet, source = grid.sheet, grid.sheet.source
    units = [unit for _, _, unit in periods if unit != "either"]
    if units:
        return max(dict.fromkeys(units), key=units.count)
    numbers = {period[:2] for period in periods}
    if any((year + 1, 1) in numbers for year, number in numbers if number == 4):
        return source.options.period or "quarter"
    words = f"{sheet.title} {spelling(found.header)}"
    said = [
        unit
        for unit, name in [("quarter", "trimest|quarter"), ("month", r"mensual|month|\bmes\b")]
        if re.search(name, words)
    ]
    if unit := source.options.period or (said[0] if len(said) == 1 else None):
        return unit
    line, cells = grid.rows[0]
    advice = source.choice_advice("period", "month", "quarter")
    raise source.fault(
        tr(
            "'{cell}' could be a month or a quarter. {advice}",
            cell=shown(cells[found.position]),
            advice=advice,
        ),
        line,
        found.header,
    )


def _days(grid: Grid, dated: Found) -> list[date | None]:
    """A series dated on the first of each month or quarter is moved to the period's last day."""
    title = grid.sheet.title
    order = (
        "day_first"
        if "banco de mexico" in title and key(dated.header) == "fecha"  # english
        else monthly_order(grid, dated)
    )
    days = [date.fromisoformat(day) if day else None for day in grid.convert([dated], order)[0]]
    known = sorted(filter(None, days))
    if "quincenal" in title and {day.day for day in known} <= {
        1,
        2,
    }:  # INEGI numbers the fortnights
        return [
            day and (day.replace(day=15) if day.day == 1 else month_end(day.year, day.month))
            for day in days
        ]
    if len(known) < 2 or any(day.day != 1 for day in known):
        return days
    months = {day.month for day in known}
    later = 2 if len(months) > 1 and months <= {1, 4, 7, 10} else 0
    return [day and month_end(day.year, day.month + later) for day in days]


def monthly_order(grid: Grid, dated: Found) -> str | None:
    """Firsts of the month that run into another year are not the first days of each January."""
    dates = [parse_date(cell) for cell in grid.column(dated.position)]
    for order in ORDERS:
        days = sorted(found[order] for found in dates if order in found)
        steps = {12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(days)}
        if steps in ({1}, {3}) and days[0].year < days[-1].year:
            return order
    return None
