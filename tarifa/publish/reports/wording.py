"""The documents' words and numbers, in English or Spanish."""

import re
import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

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
        month = self.term("month", str(day.month))
        return self.term("form", "date").format(day=day.day, month=month, year=day.year)

    def risk_class(self, row: dict[str, Any]) -> str:
        return ", ".join(self.term(name, row[name]) for name in ("sex", "smoker") if row[name])

    def _pick(self, pair: list[str]) -> str:
        return pair[self.language == "es"]


def number(value: Any, decimals: int = 0, sign: str = "") -> str:
    """Mexico writes numbers as English does."""
    if value is None:
        return NOTHING
    rounded = round(float(value), decimals) + 0.0
    return f"{rounded:{sign if rounded else ''},.{decimals}f}".replace("-", "\u2212")


def percent(value: Any, decimals: int = 1, sign: str = "") -> str:
    return NOTHING if value is None else number(100 * value, decimals, sign) + "%"


def rate(value: float) -> str:
    """A stated share, with as many decimals as it has."""
    return f"{round(100 * value, 6):g}%".replace("-", "\u2212")
