"""A column's distinct cells into values. What they leave open is asked, never guessed."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from tarifa.errors import DataError
from tarifa.load.inputs import MONTH_DATE
from tarifa.load.readers.formats.delimited import tidy
from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import NATIVE, UNCALCULATED, Reading, shown
from tarifa.messages import joined, tr

from . import codes
from .dates import (
    EXCEL_CENTURY,
    ORDERS,
    is_day_zero,
    is_midnight_in_utc,
    month_end,
    month_number,
    parse_date,
    parse_period,
    stands_for_no_date,
)
from .headers import Found, money_scale
from .numbers import Number, parse_number

Cells = Mapping[str, int]
"""Each distinct cell, with the first line that has it."""

NO_VALUE = {
    "",
    "-",
    "--",
    "\u2013",
    "\u2014",
    "n/a",
    "na",
    "n/d",
    "nd",
    "n.d.",
    "n/e",
    "null",
    "none",
    "\\n",
}
_NOT_AVAILABLE = {"n/a", "na", "n/d", "nd", "n.d.", "n/e"}
_ZERO_IF_EMPTY = ("debit", "credit", "costs")
_NUMERIC = ("DOUBLE", "INTEGER", "DECIMAL(18, 2)")
_UNITS = (10**3, 10**6, 10**9)
_STARTS = ("issue_date", "date")
"""The columns that say when a policy starts, which settle the century of its other dates."""


@dataclass
class Converted:
    values: dict[str, str] = field(default_factory=dict)
    """As text that casts exactly. A cell that stands for no value is in neither mapping."""
    faults: dict[str, str] = field(default_factory=dict)


@dataclass
class Converter:
    sheet: Sheet
    reading: Reading
    cells: Mapping[Found, Cells]
    date_order: str | None = None
    """The convention of the file's publisher."""
    _converted_dates: dict[Found, Converted] = field(default_factory=dict)

    def convert_all(self) -> dict[Found, Converted]:
        """Every column's doubt is raised at once."""
        converted, doubts = {}, []
        for found in self.cells:
            try:
                converted[found] = self._convert(found)
            except DataError as doubt:
                doubts.append(str(doubt))
        if doubts:
            raise DataError("\n".join(dict.fromkeys(doubts)))
        return converted

    def _convert(self, found: Found) -> Converted:
        if UNCALCULATED in self.cells[found]:
            cause = tr(
                "its formula was never calculated. Open the workbook in a spreadsheet, recalculate "
                "it (Ctrl+Alt+F9 in Excel) and save it."
            )
            raise self._doubt(found, UNCALCULATED, cause)
        if found.column.type == "DATE":
            if found not in self._converted_dates:
                self._converted_dates[found] = self._dates(found)
            return self._converted_dates[found]
        if found in self._numbers:
            return self._amounts(found)
        return Converted(*codes.convert(self.sheet.source, found, self.cells[found], self.reading))

    def _given(self, found: Found) -> list[str]:
        return [cell for cell in self.cells[found] if tidy(cell).lower() not in NO_VALUE]

    def _doubt(self, found: Found, cell: str, cause: str) -> DataError:
        return self.sheet.source.fault(cause, self.cells[found][cell], found.header)

    @cached_property
    def _numbers(self) -> dict[Found, dict[str, Number]]:
        return {
            found: {cell: parse_number(_digits(found, tidy(cell))) for cell in self._given(found)}
            for found in self.cells
            if found.column.type in _NUMERIC and not found.column.values
        }

    def _amounts(self, found: Found) -> Converted:
        numbers, column, result = self._numbers[found], found.column, Converted()
        point = self._decimal_mark(found)
        scale = Decimal(str(money_scale(self.sheet, found.header)) if column.money else 1)
        if not column.money and "%" in found.header and column.maximum is not None:
            scale /= 100
        if stated := self.sheet.source.options.scales.get(column.name):
            scale = Decimal(str(stated))
        for cell, number in numbers.items():
            value = number.readings.get(point)
            # The unit that a header or a setting names is that of the numbers as they are shown.
            unit = scale / number.shown_in if abs(scale) in _UNITS else scale
            if value and column.money and (found.position, cell) in self.sheet.copies:
                cause = tr(
                    "an amount is in merged cells, so it could be of each or of all together. "
                    "Unmerge them, and give each its own amount."
                )
                raise self._doubt(found, cell, cause)
            if value is None:
                result.faults[cell] = (
                    tr(
                        "not a number with '{mark}' as its decimal mark, like the column's others",
                        mark=point,
                    )
                    if number.readings
                    else tr("not a number")
                )
            elif number.is_share and (column.money or column.type == "INTEGER"):
                result.faults[cell] = tr("a percentage, where a number is needed")
            elif column.type == "INTEGER" and (value != int(value) or abs(value) > 1e9):
                result.faults[cell] = tr("not a whole number")
            elif abs(unit) < 1 < abs(scale):
                result.faults[cell] = tr("formatted in a larger unit than that of its column")
            elif column.money and abs(value * unit) >= 1e15:
                result.faults[cell] = tr("too large to be an amount")
            else:
                result.values[cell] = f"{value * (1 if number.is_share else unit):f}"
        if column.name in _ZERO_IF_EMPTY:
            unknown = (c for c in self.cells[found] if tidy(c).lower() in _NOT_AVAILABLE)
            result.faults |= dict.fromkeys(unknown, tr("not a number; write 0 if there is none"))
        marked = {n.currency for n in numbers.values()} - {
            None,
            "$",
            self.sheet.source.currency or "MXN",
        }
        if marked and column.money:
            self.reading.warnings.append(
                tr(
                    "'{header}' has amounts marked {marks}. The mark is dropped, and does not set "
                    "their currency. Give it in a column `currency` if this kind of file takes "
                    "one, or else convert them.",
                    header=found.header,
                    marks=joined(sorted(map(str, marked))),
                )
            )
        return result

    def _decimal_mark(self, found: Found) -> str:
        """From the column's values, or else the setting, the other columns, or what is usual."""
        source, numbers = self.sheet.source, self._numbers[found]
        own = _votes(numbers)
        undecided = [cell for cell, number in numbers.items() if number.is_open]
        if len(own) == 1 or (not undecided and not source.options.decimal):
            return max(own, key=own.__getitem__, default=".")
        if source.options.decimal:
            return source.options.decimal
        others = {mark for column in self._numbers.values() for mark in _votes(column)}
        if len(others) == 1:
            return others.pop()
        # Money is grouped in thousands far more often than it has three decimals, and rates never
        # are. A file separated by commas comes from a system whose decimal mark is the point.
        marks = {mark for cell in undecided for mark in ".," if mark in cell}
        usual = {","} if found.column.money or found.column.type == "INTEGER" else {"."}
        if not others and marks == usual and (usual == {"."} or self.sheet.delimiter == ","):
            return "."
        cell = min(undecided, key=self.cells[found].__getitem__)
        either = joined(
            (f"{value.normalize():f}" for value in numbers[cell].readings.values()), "or"
        )
        raise self._doubt(
            found,
            cell,
            tr(
                "'{cell}' could be {readings}. {advice}",
                cell=shown(cell),
                readings=either,
                advice=source.choice_advice("decimal", ".", ","),
            ),
        )

    def _dates(self, found: Found) -> Converted:
        given = [cell for cell in self._given(found) if not stands_for_no_date(tidy(cell))]
        source, century = self.sheet.source, self._century(found)
        from_1904 = self.sheet.counts_from_1904
        dates = {
            c: parse_date(tidy(c), source.timezone, century, from_1904=from_1904) for c in given
        }
        if found.column.name != "date":  # a series may well start in 1900
            dates = {
                c: days for c, days in dates.items() if not any(map(is_day_zero, days.values()))
            }
        if all(map(is_midnight_in_utc, dates)) and any(
            days != parse_date(tidy(cell), None, century) for cell, days in dates.items()
        ):
            self.reading.warnings.append(source.warning_of_midnights(found.header))
        if found.column is MONTH_DATE:
            dates = {cell: days or _end_of_month(tidy(cell)) for cell, days in dates.items()}
        order = self._date_order(found, {cell: days for cell, days in dates.items() if days})
        result = Converted()
        for cell, days in dates.items():
            if order in days:
                result.values[cell] = days[order].isoformat()
            else:
                result.faults[cell] = (
                    tr("not a date in {order} order", order=order) if days else tr("not a date")
                )
        return result

    def _century(self, found: Found) -> int:
        """The first of the years that two digits stand for: no cover ends before the file's first
        policy starts, and nobody is born after its last."""
        name = found.column.name
        start = next((other for other in self.cells if other.column.name in _STARTS), None)
        if not start or name not in ("expiry_date", "paid_to", "birth_date"):
            return EXCEL_CENTURY
        years = []
        with suppress(DataError):  # which is raised for that column
            years = [int(day[:4]) for day in self._convert(start).values.values()]
        if not years:
            return EXCEL_CENTURY
        if name == "birth_date":
            return min(EXCEL_CENTURY, max(years) + 1 - 99)
        return max(EXCEL_CENTURY, min(min(years) - 1, 2000))

    def _date_order(self, found: Found, dates: dict[str, dict[str, date]]) -> str:
        source, lines = self.sheet.source, self.cells[found]
        self._refuse_swapped(found, dates)
        fitting = [order for order in ORDERS if all(order in days for days in dates.values())]
        open_ = [c for c, days in dates.items() if len({days.get(order) for order in fitting}) > 1]
        if fitting and not open_:
            return fitting[0]
        for order in (source.options.date_order, self.date_order):
            if order and (order in fitting or not fitting):
                return order
        advice = source.choice_advice("date_order", *(fitting or ORDERS[:2]))
        if fitting:
            cell = min(open_, key=lines.__getitem__)
            either = joined(dict.fromkeys(dates[cell][order] for order in fitting), "or")
            raise self._doubt(
                found,
                cell,
                tr(
                    "'{cell}' could be {readings}. {advice}",
                    cell=shown(cell),
                    readings=either,
                    advice=advice,
                ),
            )
        one, other = (
            min((c for c in dates if o not in dates[c]), key=lines.__getitem__) for o in ORDERS[:2]
        )
        cause = tr(
            "'{cell}' and '{other}' on line {line} put the day and month in different orders. Mend "
            "them. Or, to reject one kind: {advice}",
            cell=shown(one),
            other=shown(other),
            line=lines[other],
            advice=advice,
        )
        raise self._doubt(found, one, cause)

    def _refuse_swapped(self, found: Found, dates: dict[str, dict[str, date]]) -> None:
        """Excel, given dates in the other order, swaps those it can and leaves the rest as text."""
        stored = [dates[c][ORDERS[0]] for c in dates if re.match(NATIVE + r"\d+-", c)]
        texts = [cell for cell in dates if not cell.startswith(NATIVE)]
        swappable = len(stored) > 2 and all(day.day <= 12 for day in stored)
        if swappable and texts and all(len(dates[cell]) == 1 for cell in texts):
            cause = tr(
                "'{cell}' is text among dates that all fall by the 12th, so Excel may have swapped "
                "their days and months. Export them again.",
                cell=shown(texts[0]),
            )
            raise self._doubt(found, texts[0], cause)


def _digits(found: Found, cell: str) -> str:
    return str(month_number(cell) or cell) if found.column.name == "month" else cell


def _end_of_month(cell: str) -> dict[str, date]:
    period = parse_period(cell)
    is_month = period and period[2] in ("month", "either")
    return dict.fromkeys(ORDERS, month_end(*period[:2])) if period and is_month else {}


def _votes(numbers: Mapping[str, Number]) -> Counter[str]:
    """The decimal marks that some value needs."""
    return Counter(next(iter(n.readings)) for n in numbers.values() if len(n.readings) == 1)
