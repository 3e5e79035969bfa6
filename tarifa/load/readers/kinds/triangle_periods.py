"""A triangle's origins, placed in the calendar. Months are counted from the year 0."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from math import gcd

from tarifa.load.readers.source import shown
from tarifa.load.readers.values.dates import month_start, parse_date, parse_period
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import tr
from tarifa.warehouse.declarations import Column

from .grid import Grid
from .indices import monthly_order, period_unit

MONTHS = {"year": 12, "half": 6, "quarter": 3, "month": 1, "either": 1}
_HALF = r"(?:h|s|sem|semestre)"
_HALVES = (
    rf"(?P<year>\d{{4}}) ?{_HALF} ?(?P<half>[12])",
    rf"(?P<year>\d{{4}}) (?P<half>[12]) ?{_HALF}",
    rf"(?P<half>[12]) ?{_HALF} ?(?P<year>\d{{4}})",
    rf"{_HALF} ?(?P<half>[12]) (?P<year>\d{{4}})",
)
_TWO_YEARS = re.compile(r"(?:[a-z]+ ?){0,2}((?:19|20)\d\d) (\d\d|\d{4})")


@dataclass(frozen=True)
class Origins:
    labels: list[str | None]
    """For each row, in one standard spelling."""
    starts: dict[str, int]
    """Each origin's first month. Undated origins are spaced as if they were years."""
    months: int
    """In one period."""
    form: str
    """How they are written: a key of `MONTHS`, `date`, `fiscal` or `number`."""

    @property
    def dated(self) -> bool:
        return self.form not in ("number", "fiscal")

    def label(self, start: int) -> str:
        """For an origin that the file leaves out, written like the others."""
        if self.form == "number":
            return str(start // self.months)
        if self.form == "fiscal":
            return _fiscal_label(start // self.months)
        model, its_start = next(iter(self.starts.items()))
        if self.form == "date":
            first = model.endswith("-01")
            return str(month_start(start) if first else last_day(start + self.months))
        if self.form == "month":
            start += (int(model[-2:]) - 1 - its_start) % 12
        return _label(start // 12, start % 12 // MONTHS[self.form] + 1, self.form)


def last_day(end: int) -> date:
    """The day before the month `end` starts."""
    return month_start(end) - timedelta(days=1)


def spacing(months: Iterable[int]) -> int:
    """The longest part of a year that fits between each two of them."""
    return gcd(12, *(b - a for a, b in pairwise(sorted(set(months)))))


def period_of(cell: str) -> tuple[int, int, str] | None:
    """As `parse_period`, with half years too."""
    for pattern in _HALVES:
        if found := re.fullmatch(pattern, spelling(shown(cell))):
            return int(found["year"]), int(found["half"]), "half"
    return parse_period(re.sub(r"(?<=\d{4})[.,]0+$", "", cell))


def read_origins(grid: Grid, found: Found) -> Origins:
    cells = grid.column(found.position)
    first = next(filter(None, cells), "1")
    if re.fullmatch(r"[0-9]{1,3}", shown(first)):
        labels = [
            str(int(shown(cell))) if re.fullmatch(r"[0-9]{1,3}", shown(cell)) else None
            for cell in cells
        ]
        origins = Origins(labels, {n: 12 * int(n) for n in labels if n}, 12, "number")
    else:
        read = _dated if parse_date(first) else _periods
        origins = _fiscal(grid, cells) or read(grid, found)
    for (line, _), cell, label in zip(grid.rows, cells, origins.labels, strict=True):
        if cell and label is None:
            raise grid.sheet.source.fault(
                tr(
                    "origin '{cell}' is not a period. Write all the origins in one way, such as "
                    "2024, 2024H2, 2024Q3, 2024-07 or 1.",
                    cell=shown(cell),
                ),
                line,
            )
    return origins


def _label(year: int, number: int, unit: str) -> str:
    within = {"year": "", "half": f"H{number}", "quarter": f"Q{number}", "month": f"-{number:02}"}
    return f"{year}{within[unit]}"


def _fiscal_label(year: int) -> str:
    return f"{year}/{(year + 1) % 100:02}"


def _fiscal(grid: Grid, cells: list[str]) -> Origins | None:
    """Years that run into the next, as 2009-10 and 2010-11 do. Alone, either is a month."""
    given = set(filter(None, cells))
    years = {
        cell: int(found[1])
        for cell in given
        if (found := _TWO_YEARS.fullmatch(spelling(shown(cell))))
        and str(int(found[1]) + 1).endswith(found[2])
    }
    if 2 * len(years) <= len(given) or (len(given) == 1 and period_of(min(given))):
        return None
    grid.reading.warnings.append(
        tr(
            "its origins are financial years, and it does not say in which month they start. So "
            "the triangle is taken whole, whatever the valuation date. To date it, write each "
            "origin as its first day, such as {year}-07-01.",
            year=min(years.values()),
        )
    )
    labels = [_fiscal_label(years[cell]) if cell in years else None for cell in cells]
    return Origins(labels, {_fiscal_label(y): 12 * y for y in years.values()}, 12, "fiscal")


def _periods(grid: Grid, found: Found) -> Origins:
    cells = grid.column(found.position)
    periods = {cell: period for cell in dict.fromkeys(cells) if (period := period_of(cell))}
    unit = period_unit(grid, found, [periods[c] for c in cells if c in periods] or [(0, 0, "year")])
    periods = {cell: p for cell, p in periods.items() if p[2] in (unit, "either")}
    if unit == "month":
        unit = _months_or_quarters(grid, list(periods.values()))
    labels = {cell: _label(year, number, unit) for cell, (year, number, _) in periods.items()}
    months = MONTHS[unit]
    starts = {labels[cell]: 12 * p[0] + months * (p[1] - 1) for cell, p in periods.items()}
    if unit == "month" and len(starts) > 1 and spacing(starts.values()) in (3, 6, 12):
        months = spacing(starts.values())
        if min(starts.values()) % 3 == 2:  # March, June, September and December end a period
            starts = {label: month + 1 - months for label, month in starts.items()}
    return Origins([labels.get(cell) for cell in cells], starts, months, unit)


def _months_or_quarters(grid: Grid, periods: list[tuple[int, int, str]]) -> str:
    """2023-1, 2023-2, 2024-1 are hardly months, as most of each year would have no claims."""
    source, numbers = grid.sheet.source, {number for _, number, _ in periods}
    if len({year for year, _, _ in periods}) < 2 or 2 not in numbers or max(numbers) > 4:
        return "month"
    if not source.options.period:
        advice = source.choice_advice("period", "quarter", "month")
        raise source.fault(
            tr(
                "its origins could be quarters, months or half years. {advice} Write half years as "
                "2024H1 and 2024H2.",
                advice=advice,
            )
        )
    return source.options.period


def _dated(grid: Grid, found: Found) -> Origins:
    """A date is its period's first day if it is the 1st, and otherwise in its last month."""
    (labels,) = grid.convert(
        [Found(Column("origin", "DATE", ""), found.position, found.header)],
        monthly_order(grid, found),
    )
    days = {label: date.fromisoformat(label) for label in labels if label}
    months = {label: 12 * day.year + day.month - 1 for label, day in days.items()}
    length = spacing(months.values())
    starts = {
        label: month - (length - 1) * (days[label].day != 1) for label, month in months.items()
    }
    if len(set(starts.values())) < len(starts):
        raise grid.sheet.source.fault(
            tr(
                "two origins fall in one month. Periods are months or longer. If each row is one "
                "claim, give the file as claims.csv, and the close builds the triangle."
            )
        )
    return Origins(labels, starts, length, "date")
