"""What a curve's labels, title and file name say of its currency and its date."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Source, shown
from tarifa.load.readers.values.dates import parse_date
from tarifa.load.readers.values.spellings import CODES, key, spelling
from tarifa.load.readers.values.tenors import words_of
from tarifa.messages import tr
from tarifa.settings import SettingError

from .curve_layouts import Point
from .stated_values import date_in_name

DAYS_OLD = 7
"""Enough for a weekend with holidays, or a weekly auction."""
NOMINAL = "nominal"
"""Stands for the currency of a curve that says only that it is not in real terms."""
_CURRENCIES = {
    "MXN": r"mxn|mxp|moneda nacional|cetes|tiie|m ?bonos?|bonos? m",
    "USD": r"usd|dolar(es)?|dlls|dollars?|treasury|treasuries|sofr|ums|united states",
    "UDI": r"udis?|udi ?bonos?|tasas? real(es)?|real (rate|yield)s?|^real$|(mxn|pesos) real(es)?",
    "EUR": r"eur|euros?",
} | {code: code.lower() for code in ("GBP", "CHF", "JPY", "CAD", "BRL", "CLP", "COP")}


def is_fresh(day: date, wanted: date) -> bool:
    return 0 <= (wanted - day).days <= DAYS_OLD


def currency_of(sheet: Sheet, points: Sequence[Point]) -> str | None:
    """From the label nearest to the rates that names just one."""
    source = sheet.source
    if stated := source.options.values.get("currency"):
        return CODES["currency"].get(key(stated), stated.upper())
    patterns = dict(_CURRENCIES)
    if source.currency in (None, "MXN"):  # other countries have pesos too
        patterns["MXN"] += "|pesos?|^mn$|^mexico$"
    headers = " ".join(dict.fromkeys(p.header for p in points))
    labels = [points[0].series, headers, source.options.sheet or "", sheet.title]
    texts = [
        f"{spelling(label)}\n{' '.join(words_of(label))}"
        for label in (*labels, source.path.stem, source.name)
    ]
    for text in texts:
        found = {c for c, words in patterns.items() if re.search(rf"(?m)\b({words})\b", text)}
        if found == {"MXN", "UDI"} and re.search(r"(mxn|pesos) real", text):
            return "UDI"
        if len(found) == 1:
            return found.pop()
    return NOMINAL if re.search(r"\bnominal(es)?\b", " ".join(texts)) else None


def date_in_title(sheet: Sheet, wanted: date | None) -> date | None:
    """Of several, one that fits the date wanted."""
    cells = [shown(cell) for _, row in sheet.titles for cell in row]
    texts = [text for cell in cells for text in (cell, *cell.split()) if not text.isdigit()]
    days = {day for text in texts for day in parse_date(text).values()}
    return max([day for day in days if wanted and is_fresh(day, wanted)] or days, default=None)


def date_in_series(source: Source) -> date | None:
    """That of its name, if the settings point to a file for each date."""
    paths = source.options.path
    is_series = len(paths) > 1 or any("*" in path or "?" in path for path in paths)
    return date_in_name(source.path.stem) if is_series else None


def file_of_the_date(paths: Sequence[Path], wanted: date, setting: Sequence[str]) -> Path:
    """The latest by that date. With none, the first, which the reader will refuse."""
    by_day: dict[date, Path] = {}
    for path in paths:
        if not (day := date_in_name(path.stem)):
            cause = tr(
                "it matches {count} files, so each needs its date in its name, as 202412 or "
                "2024-12-31. {file} has none",
                count=len(paths),
                file=path.name,
            )
            raise SettingError(setting, cause)
        if day in by_day:
            cause = tr(
                "{first} and {second} are both of {day}. Match only one",
                first=by_day[day].name,
                second=path.name,
                day=day,
            )
            raise SettingError(setting, cause)
        by_day[day] = path
    return by_day[max((day for day in by_day if day <= wanted), default=min(by_day))]
