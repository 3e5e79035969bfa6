"""Dates and periods as people write them."""

import re
from calendar import monthrange
from datetime import date, datetime, time, timedelta, timezone
from typing import get_args
from zoneinfo import ZoneInfo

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
    r"(?i)(?:T|,? +|:)(?P<hour>[0-2]?\d):(?P<minute>[0-5]\d)(?::[0-5]\d(?:[.,]\d+)?)?"
    r"(?:\s?(?P<half>[ap])\.?\s?m\.?)?"
    r"(?: ?(?P<zone>Z|UTC|GMT|(?:UTC|GMT)?(?P<sign>[-+])"
    r"(?P<hours>[01]\d)(?::?(?P<minutes>[0-5]\d))?))?$"
)
_NUMERIC = re.compile(r"([0-9]{1,4})([-/. ])([0-9]{1,2})\2([0-9]{1,4})")
_NO_DATE = re.compile(
    r"(?i)([29]999\D?[0-9]{1,2}\D?[0-9]{1,2}|[0-9]{1,2}\D?[0-9]{1,2}\D?[29]999"
    r"|(0001|1753)\D?01\D?01|0?1\D0?1\D(0001|1753)|1900-01-00|(0?0/0?1|0?1/0?0)/1900"
    r"|0000-00-00|00/00/0000|00000000)([ T][0-9:.]+( ?[ap]\.? ?m\.?)? ?(Z|UTC|[-+][0-9:]+)?)?"
    r"|(2958465|2957003)(\.0)?|00:00:00|/  /|nat|-?infinity"
)
_EXCEL_DAY_ZERO, _MAC_DAY_ZERO = date(1899, 12, 30), date(1904, 1, 1)
EXCEL_CENTURY = 1930
"""The first of the hundred years that two digits stand for, in Excel."""


def parse_date(
    cell: str, zone: str | None = None, century: int = EXCEL_CENTURY, *, from_1904: bool = False
) -> dict[str, date]:
    """The date under each order that gives one. One that has no order to doubt is under all.

    A time with a zone of its own gives its day in `zone`.
    """
    text = cell.removeprefix(NATIVE).removeprefix("'")
    clock = _TIME.search(text)
    text = text[: clock.start()] if clock else text
    if re.fullmatch(r"[1-7][0-9]{4}([.,][0-9]+)?", text):
        zero = _MAC_DAY_ZERO if from_1904 else _EXCEL_DAY_ZERO
        return _certain(zero + timedelta(days=int(text[:5])))
    days = _days(text, century)
    if not (zone and clock and clock["zone"]):
        return days
    moved = {day: _day_in(zone, day, clock) for day in set(days.values())}
    return {order: moved[day] for order, day in days.items()}


def stands_for_no_date(cell: str) -> bool:
    """Zeros, or the first or last day that a system can store."""
    return bool(_NO_DATE.fullmatch(cell.removeprefix(NATIVE)))


def is_day_zero(day: date) -> bool:
    """What an empty date becomes in SQL Server, Access or Excel, in any time zone."""
    return date(1899, 12, 29) <= day <= date(1900, 1, 1)


def is_midnight_in_utc(cell: str) -> bool:
    clock = _TIME.search(cell)
    return bool(clock and clock["zone"] and not re.search("[1-9]", clock[0]))


def _day_in(zone: str, day: date, clock: re.Match[str]) -> date:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] in "pP")
    offset = timedelta(hours=int(clock["hours"] or 0), minutes=int(clock["minutes"] or 0))
    start = datetime.combine(day, time(), timezone(-offset if clock["sign"] == "-" else offset))
    instant = start + timedelta(hours=hour, minutes=int(clock["minute"]))
    return instant.astimezone(ZoneInfo(zone)).date()


def _days(text: str, century: int) -> dict[str, date]:
    if re.fullmatch(r"[0-9]{8}", text):
        return _certain(_date(text[:4], text[4:6], text[6:])) or _either(
            text[:2], text[2:4], text[4:]
        )
    if parts := _NUMERIC.fullmatch(text):
        first, mark, second, third = parts.groups()
        if len(first) == 4:
            return _certain(_date(first, second, third))
        found = _either(first, second, _year(third, century))
        if mark == "-" and len(third) == 2 and (day := _date(_year(first, century), second, third)):
            found["year_first"] = day
        return found
    words = _words(text)
    months, numbers = [w for w in words if w in _MONTHS], [w for w in words if w.isdigit()]
    if (len(words), len(months), len(numbers)) != (3, 1, 2):
        return {}
    day_text, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return _certain(_date(_year(year, century), _MONTHS[months[0]], day_text))


def parse_period(cell: str) -> tuple[int, int, str] | None:
    """A year, a number within it, and `year`, `quarter`, `month`, or `either` of the last two."""
    words = _words(re.sub(r"\s*/[a-z]\d*$", "", cell.removeprefix(NATIVE)))  # INEGI's footnotes
    if len(words) == 1 and len(words[0]) == 6 and words[0].isdigit():
        words = [words[0][:4], words[0][4:]]
    if len(words) == 2 and words[0] in _MONTHS and len(words[1]) == 2 and words[1].isdigit():
        words[1] = _year(words[1], EXCEL_CENTURY)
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
        found = date(int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return None
    return found if 1800 <= found.year < 2300 and len(day) <= 2 else None


def _year(text: str, century: int) -> str:
    """Two digits are of the hundred years that start with `century`."""
    is_short = len(text) == 2 and text.isdecimal()
    return str(century + (int(text) - century) % 100) if is_short else text
