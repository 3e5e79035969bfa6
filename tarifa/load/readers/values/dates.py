"""Dates and periods as people write them."""

import re
from calendar import monthrange
from datetime import date, timedelta
from typing import get_args

from tarifa.load.readers.source import NATIVE
from tarifa.settings.files import DateOrder

from .spellings import spelling

ORDERS: tuple[str, ...] = get_args(DateOrder)

_MONTHS = {  # english
    name: number
    for number, names in enumerate(
        [
            "january jan enero ene",
            "february feb febrero",
            "march mar marzo mzo",
            "april apr abril abr",
            "may mayo",
            "june jun junio",
            "july jul julio",
            "august aug agosto ago",
            "september sep sept septiembre setiembre set",
            "october oct octubre",
            "november nov noviembre",
            "december dec diciembre dic",
        ],
        start=1,
    )
    for name in names.split()
}
_NOISE = (  # english
    "de del of st nd rd th lunes martes miercoles jueves viernes sabado domingo monday tuesday "
    "wednesday thursday friday saturday sunday"
)
_TIME = re.compile(
    r"(?i)(?:T|,? +|:)[0-2]?\d:[0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?:\s?[ap]\.?\s?m\.?)?"
    r"(?: ?(?:Z|UTC|GMT|[-+]\d\d(?::?\d\d)?))?$"
)
_NUMERIC = re.compile(r"([0-9]{1,4})([-/. ])([0-9]{1,2})\2([0-9]{1,4})")
_EXCEL_DAY_ZERO = date(1899, 12, 30)


def parse_date(cell: str) -> dict[str, date]:
    """The date under each order that gives one. One that has no order to doubt is under all."""
    text = _TIME.sub("", cell.removeprefix(NATIVE).removeprefix("'"))
    if re.fullmatch(r"[1-7][0-9]{4}([.,][0-9]+)?", text):
        return _certain(_EXCEL_DAY_ZERO + timedelta(days=int(text[:5])))
    if re.fullmatch(r"[0-9]{8}", text):
        return _certain(_date(text[:4], text[4:6], text[6:])) or _either(
            text[:2], text[2:4], text[4:]
        )
    if parts := _NUMERIC.fullmatch(text):
        first, mark, second, third = parts.groups()
        if len(first) == 4:
            return _certain(_date(first, second, third))
        found = _either(first, second, third)
        if mark == "-" and len(third) == 2 and (day := _date(first, second, third)):
            found["year_first"] = day
        return found
    words = _words(text)
    months, numbers = [w for w in words if w in _MONTHS], [w for w in words if w.isdigit()]
    if (len(words), len(months), len(numbers)) != (3, 1, 2):
        return {}
    day_text, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _certain(_date(year, _MONTHS[months[0]], day_text))


def parse_period(cell: str) -> tuple[int, int, str] | None:
    """A year, a number within it, and `year`, `quarter`, `month`, or `either` of the last two."""
    words = _words(re.sub(r"\s*/[a-z]\d*$", "", cell.removeprefix(NATIVE)))  # INEGI's footnotes
    if len(words) == 1 and len(words[0]) == 6 and words[0].isdigit():
        words = [words[0][:4], words[0][4:]]
    if len(words) == 2 and words[0] in _MONTHS and len(words[1]) == 2 and words[1].isdigit():
        words[1] = str(_year(words[1]))
    years = [word for word in words if re.fullmatch(r"(18|19|20|21)[0-9]{2}", word)]
    if len(years) != 1:
        return None
    year, rest = int(years[0]), sorted(word for word in words if word != years[0])
    if not rest:
        return year, 1, "year"
    if len(rest) == 1 and rest[0] in _MONTHS:
        return year, _MONTHS[rest[0]], "month"
    if not rest[0].isdecimal():
        return None
    number = int(rest[0])
    if rest[1:] in (["q"], ["t"], ["trim"], ["trimestre"]) and 1 <= number <= 4:
        return year, number, "quarter"
    if rest[1:] in ([], ["m"]) and 1 <= number <= 12:
        return year, number, "month" if rest[1:] or number > 4 or "-" in cell else "either"
    return None


def month_number(cell: str) -> int | None:
    """Of a month's name."""
    return _MONTHS.get(spelling(cell))


def month_start(month: int) -> date:
    """From a count of months since the year 0."""
    return date(month // 12, month % 12 + 1, 1)


def month_end(year: int, month: int) -> date:
    return date(year, month, monthrange(year, month)[1])


def _words(text: str) -> list[str]:
    return [w for w in re.findall(r"[0-9]+|[^\W\d]+", spelling(text)) if w not in _NOISE.split()]


def _either(first: str, second: str, year: str) -> dict[str, date]:
    found = {"day_first": _date(year, second, first), "month_first": _date(year, first, second)}
    return {order: day for order, day in found.items() if day}


def _certain(day: date | None) -> dict[str, date]:
    return dict.fromkeys(ORDERS, day) if day else {}


def _date(year: str, month: str | int, day: str) -> date | None:
    try:
        found = date(_year(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if 1800 <= found.year < 2300 and len(day) <= 2 else None


def _year(text: str) -> int:
    """Two digits are from 1930 to 2029, as in Excel."""
    return int(text) + (0 if len(text) != 2 else 2000 if int(text) < 30 else 1900)
