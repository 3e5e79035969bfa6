"""The documents' words and numbers, in English or Spanish."""

import re
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from babel.dates import format_date
from babel.numbers import get_decimal_symbol, get_group_symbol

from tarifa.messages.language import LOCALES, language

_FOLDER = Path(__file__).parent / "words"
NOTHING = "\u2013"


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Words:
    language: str
    document: str = "report"

    def __call__(self, key: str, /, **values: object) -> str:
        """A word that ends in (s) agrees with the number before it."""

        def agreeing(found: re.Match[str]) -> str:
            return found[1] + "s" * (str(values[found[2]]) != "1")

        form = self._pick(catalogue(self.document)[key])
        if "(s)" in form:
            form = re.sub(r"(\{(\w+)\} \w+)\(s\)", agreeing, form)
        return form.format(**values)

    def term(self, group: str, code: object) -> str:
        """The name of one of the warehouse's codes. A user's own code stays as it is."""
        found = catalogue("terms")[group].get(code)
        return self._pick(found) if found else NOTHING if code is None else str(code)

    def names(self, *columns: str) -> list[str]:
        return [self._pick(catalogue("terms")["column"][column]) for column in columns]

    def date(self, day: date) -> str:
        return format_date(day, "long", LOCALES[self.language])

    def risk_class(self, row: dict[str, Any]) -> str:
        return ", ".join(self.term(name, row[name]) for name in ("sex", "smoker") if row[name])

    def _pick(self, pair: list[str]) -> str:
        return pair[self.language == "es"]


def number(value: Any, decimals: int = 0, sign: str = "") -> str:
    """With `sign="+"`, as for a change, anything but 0 has its sign."""
    if value is None:
        return NOTHING
    rounded = round(float(value), decimals) + 0.0
    return localised(f"{rounded:{sign if rounded else ''},.{decimals}f}")


def percent(value: Any, decimals: int = 1, sign: str = "") -> str:
    return NOTHING if value is None else number(100 * value, decimals, sign) + "%"


def rate(value: float) -> str:
    """A stated share, with as many decimals as it has."""
    return localised(f"{round(100 * value, 6):g}%")


def localised(figure: str) -> str:
    """A number as Python writes it, with the locale's separators and a true minus sign."""
    return figure.translate(_symbols(language()))


@cache
def _symbols(spoken: str) -> dict[int, str]:
    """Babel's own formatter is too slow for the thousands of figures in each technical note."""
    locale = LOCALES[spoken]
    return str.maketrans(
        {",": get_group_symbol(locale), ".": get_decimal_symbol(locale), "-": "\u2212"}
    )
