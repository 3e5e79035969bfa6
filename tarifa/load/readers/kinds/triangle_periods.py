"""A triangle's origins and development periods, placed in the calendar."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from tarifa.load.readers.source import Source, shown
from tarifa.load.readers.values.dates import parse_date, parse_period
from tarifa.load.readers.values.headers import Found
from tarifa.warehouse.declarations import Column

from .grid import Grid
from .indices import monthly_order, period_unit

_MONTHS = {"year": 12, "quarter": 3, "month": 1}


@dataclass(frozen=True)
class Origins:
    labels: list[str | None]
    """For each row, in one standard spelling."""
    starts: dict[str, int]
    """Each origin's first month, counted from the year 0. Numbered origins have none."""
    months: int
    """In one period; 0 for numbered origins."""


def read_origins(grid: Grid, found: Found) -> Origins:
    cells = grid.column(found.position)
    first = next(filter(None, cells), "1")
    if re.fullmatch(r"[0-9]{1,3}", shown(first)):
        numbers = [
            shown(cell) if re.fullmatch(r"[0-9]{1,3}", shown(cell)) else None for cell in cells
        ]
        origins = Origins([number and str(int(number)) for number in numbers], {}, 0)
    else:
        origins = _dated(grid, found) if parse_date(first) else _periods(grid, found)
    for (line, _), cell, label in zip(grid.rows, cells, origins.labels, strict=True):
        if cell and label is None:
            raise grid.sheet.source.fault(
                f"origin '{shown(cell)}' is not a period. Write all the origins in one way, such "
                "as 2024, 2024Q3, 2024-07 or 1.",
                line,
            )
    return origins


def _periods(grid: Grid, found: Found) -> Origins:
    periods = [parse_period(cell) for cell in grid.column(found.position)]
    unit = period_unit(grid, found, list(filter(None, periods)) or [(0, 0, "year")])
    labels, starts = [], {}
    for period in periods:
        label = None
        if period and period[2] in (unit, "either"):
            year, number, _ = period
            label = {
                "year": f"{year}",
                "quarter": f"{year}Q{number}",
                "month": f"{year}-{number:02}",
            }[unit]
            starts[label] = 12 * year + _MONTHS[unit] * (number - 1)
        labels.append(label)
    return Origins(labels, starts, _MONTHS[unit])


def _dated(grid: Grid, found: Found) -> Origins:
    """A date is its period's first day if it is the 1st, and otherwise in its last month."""
    (labels,) = grid.convert(
        [Found(Column("origin", "DATE", ""), found.position, found.header)],
        monthly_order(grid, found),
    )
    days = {label: date.fromisoformat(label) for label in labels if label}
    months = {label: 12 * day.year + day.month - 1 for label, day in days.items()}
    length = min((b - a for a, b in pairwise(sorted(set(months.values())))), default=12)
    starts = {
        label: month - (length - 1) * (days[label].day != 1) for label, month in months.items()
    }
    if len(set(starts.values())) < len(starts):
        raise grid.sheet.source.fault(
            "two origins fall in one month. Periods are months or longer."
        )
    return Origins(labels, starts, length)


def lags(source: Source, developments: list[int], months: int) -> dict[int, int]:
    """Development counts periods from 0 or 1, or months (12, 24, ... for yearly origins)."""
    first, count = developments[0], len(developments)
    step = 1 if first in (0, 1) else months or first
    if first not in (0, step) or developments != list(range(first, first + step * count, step)):
        raise source.fault(
            f"its development periods are {', '.join(map(str, developments))}. "
            "They must run 1, 2, 3, ... with no gaps, each as long as an origin period."
        )
    return {development: lag for lag, development in enumerate(developments)}
