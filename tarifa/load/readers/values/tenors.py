"""The terms of a yield curve as people write them: 3M, 28D, 10 años."""

import re
import unicodedata
from collections.abc import Collection
from decimal import Decimal

from tarifa.load.readers.source import shown

from .numbers import parse_number
from .spellings import key, spelling

YEARS = {
    "days": Decimal(1) / 365,
    "weeks": Decimal(7) / 365,
    "months": Decimal(1) / 12,
    "years": Decimal(1),
}
UNITS = {  # english
    word: unit
    for unit, words in {
        "days": "d day days dia dias",
        "weeks": "w wk wks week weeks sem semana semanas",
        "months": "m mo mos mth mths month months mes meses",
        "years": "y yr yrs year years a ano anos anio anios",
    }.items()
    for word in words.split()
}
_TENOR = re.compile(r"([0-9][0-9.,]*)[\s_-]*([^\W\d_]+)\.?")


def parse_tenor(cell: str) -> tuple[str, str | None]:
    """The number, still as text, and its unit if it has one."""
    if key(cell) in ("on", "overnight") or spelling(cell) == "o n":
        return "1", "days"
    parts = _TENOR.fullmatch(unicodedata.normalize("NFC", cell))
    unit = UNITS.get(spelling(parts[2])) if parts else None
    return (parts[1], unit) if parts and unit else (cell, None)


def is_tenor(cell: str) -> bool:
    return bool(parse_number(parse_tenor(cell)[0]).readings)


def tenor_in(header: str) -> str | None:
    """The term that a column is named for, as in "1 Mo", "CETES 28 días (%)" or "10"."""
    if is_tenor(header):
        return shown(header)
    found = [
        m[0] for m in _TENOR.finditer(unicodedata.normalize("NFC", header)) if parse_tenor(m[0])[1]
    ]
    return found[0] if len(found) == 1 else None


def words_of(header: str) -> list[str]:
    return spelling(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)).split()


def unit_in(header: str) -> str | None:
    """A lone letter counts only in brackets, since "a" is also a word."""
    words = [word for word in words_of(header) if len(word) > 1]
    words += re.findall(r"[(\[](\w)[)\]]", header.lower())
    return next((UNITS[word] for word in words if word in UNITS), None)


def unlike_years(terms: Collection[Decimal]) -> bool:
    """Whether bare terms are spaced as months or days are, or are mostly too long to be years."""
    if not terms or any(term != int(term) for term in terms):
        return sum(term > 150 for term in terms) > 1
    sparse = len(terms) < max(terms) / Decimal("1.5")
    months = all(term % 3 == 0 for term in terms if term > 6) and any(
        term > 0 and term % 12 == 0 for term in terms
    )
    weeks = all(term == 1 or term % 7 == 0 for term in terms)
    days = 91 in terms or (weeks and 28 in terms) or {30, 90} <= {*terms} <= {1, 7, 30, 60, 90}
    return max(terms) > 150 or (sparse and (months or days))
