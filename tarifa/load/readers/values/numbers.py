"""Numbers as people write them. A column's own values say which mark is its decimal point."""

import re
from dataclasses import dataclass
from decimal import Decimal

from tarifa.load.readers.source import NATIVE

_CURRENCIES = {
    **dict.fromkeys(("MXN", "MX$", "M.N.", "MN", "PESOS"), "MXN"),
    **dict.fromkeys(("USD", "US$", "DLLS"), "USD"),
    **dict.fromkeys(("UDIS", "UDI"), "UDI"),
    **dict.fromkeys(("EUR", "€"), "EUR"),
    **dict.fromkeys(("GBP", "£"), "GBP"),
    "$": "$",
}
_CURRENCY = re.compile("|".join(map(re.escape, _CURRENCIES)))
_SHAPE = re.compile(
    r"(?P<open>\()? ?(?P<sign>[-+]?) ?(?P<digits>[0-9.,][0-9.,' ]*?)(?P<power>E[-+]?[0-9]{1,3})?"
    r" ?(?P<after>-?) ?(?P<share>[%‰]?) ?(?(open)\))"
)
_DIGITS = {
    point: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<g>[{other}' "
        rf"])[0-9]{{3}}(?:(?P=g)[0-9]{{3}})*)(?:[{point}]([0-9]*))?"
    )
    for point, other in [(".", ","), (",", ".")]
}
_MARKS = str.maketrans("\u2212\u2013\xa0\u202f\u2009\u2019", "--   '")
_SHARES = {"": 0, "%": -2, "‰": -3}


@dataclass(frozen=True)
class Number:
    readings: dict[str, Decimal]
    """By decimal mark. "1,234" has two different ones, "12" two alike, and a non-number none."""
    is_share: bool = False
    """Whether it was written with % or ‰, which the readings already allow for."""
    currency: str | None = None
    shown_in: int = 1
    """1,000 if a workbook shows it in thousands. The readings are of the whole number."""

    @property
    def is_open(self) -> bool:
        return len(set(self.readings.values())) > 1


def parse_number(cell: str) -> Number:
    text = cell.removeprefix(NATIVE).removeprefix("'").translate(_MARKS).upper()
    signs = [_CURRENCIES[sign] for sign in _CURRENCY.findall(text)]
    currency = min(signs, key=lambda sign: sign == "$", default=None)
    text = " ".join(_CURRENCY.sub(" ", text).split())
    if signs and text == "-":  # the accounting format's zero
        text = "0"
    shape = _SHAPE.fullmatch(text)
    negatives = [shape["open"], shape["sign"] == "-", shape["after"]] if shape else []
    if not shape or sum(map(bool, negatives)) > 1 or len({*signs} - {"$"}) > 1:
        return Number({})
    readings = {}
    for point, pattern in _DIGITS.items():
        parts = pattern.fullmatch(shape["digits"].strip())
        if parts and (parts[1] or parts[3]) and not (parts["g"] and shape["power"]):
            whole = re.sub(r"\D", "", parts[1])
            value = Decimal(
                f"{'-' * any(negatives)}{whole}.{parts[3] or ''}0{shape['power'] or ''}"
            )
            if value.adjusted() < 30:
                readings[point] = value.scaleb(_SHARES[shape["share"]]) + 0
    if cell.startswith(NATIVE) and "." in readings:
        readings[","] = readings["."]
    is_scaled = cell.startswith(NATIVE) and shape["power"] in ("E3", "E6", "E9")
    shown_in = 10 ** int(shape["power"][1:]) if is_scaled else 1
    return Number(readings, bool(shape["share"]), currency, shown_in)
