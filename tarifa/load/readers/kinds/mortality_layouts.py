"""Where a sheet's columns keep a mortality table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from tarifa.load.inputs import MORTALITY_TABLES
from tarifa.load.readers.source import Source
from tarifa.load.readers.values.headers import Found, candidates, meaning
from tarifa.load.readers.values.spellings import CODES, key, spelling
from tarifa.warehouse.columns import SEX

from .grid import Grid

AGE, POLICY_YEAR, QX = MORTALITY_TABLES.columns[1:4]

_QUANTITIES = {
    "q": (
        r"(1 ?000 ?x? ?)?q ?x?\b|(tasa( de)? )?mortalidad|(mortality|death) rate|(mortality|"
        r"rate|tasa)\b"
    ),
    "l": r"l ?x\b|survivors|sobrevivientes|vivos",
    "p": r"p ?x\b",
}
_SEXES = CODES["sex"] | {"males": "M", "men": "M", "females": "F", "women": "F"}
_DURATION = re.compile(r"(?:(?:duration|duracion|dur|year|ano|d) ?)?([0-9]{1,2})(?: 0)?")
_ULTIMATE = ("ultimate", "ult", "ultima", "ultimo", "final")


class Rate(NamedTuple):
    line: int
    age: int | None
    policy_year: int | None
    value: Decimal | None

    @classmethod
    def of(cls, line: int, age: str | None, year: str | int | None, value: str | None) -> "Rate":
        whole = [None if text is None else int(Decimal(text)) for text in (age, year)]
        return cls(line, whole[0], whole[1], None if value is None else Decimal(value))


@dataclass(frozen=True)
class Layout:
    name: str
    position: int
    """Of the ultimate rates, or of all the rates where a column gives their policy year."""
    quantity: str = "q"
    sex: str | None = None
    select: tuple[int, ...] = ()
    """The positions of the select years. The ultimate rate is then for that many years later."""

    @staticmethod
    def sex_of(name: str, *, m_is_female: bool = False) -> str | None:
        words = set(spelling(name).split()) & _SEXES.keys()
        sexes = {"F" if word == "m" and m_is_female else _SEXES[word] for word in words}
        return sexes.pop() if len(sexes) == 1 else None

    def rates(self, grid: Grid, aged: Found) -> dict[str | None, list[Rate]]:
        """By sex, or under None."""
        header, source = grid.sheet.header, grid.sheet.source
        value = QX if self.quantity != "l" else replace(QX, maximum=None, money=True)
        keys = [
            Found(c, n, header[n])
            for c in (POLICY_YEAR, SEX)
            for n in candidates(source, header, c)[:1]
        ]
        amounts = [Found(value, n, header[n]) for n in (self.position, *self.select)]
        columns = dict(
            zip([aged, *keys, *amounts], grid.convert([aged, *keys, *amounts]), strict=True)
        )
        given = {found.column.name: columns[found] for found in keys}
        tables: dict[str | None, list[Rate]] = {}
        for row, (line, _) in enumerate(grid.rows):
            age, year = (
                columns[aged][row],
                given["policy_year"][row] if "policy_year" in given else None,
            )
            last, *select = (columns[found][row] for found in amounts)
            rates = tables.setdefault(given["sex"][row] if "sex" in given else self.sex, [])
            rates += [Rate.of(line, age, n, q) for n, q in enumerate(select, start=1) if q]
            ultimate = Rate.of(line, age, year, last)
            if not select:
                rates.append(ultimate)
            elif last:
                rates.append(
                    ultimate._replace(
                        age=None if ultimate.age is None else ultimate.age + len(select)
                    )
                )
        return tables or {self.sex: []}


def layouts(source: Source, header: Sequence[str]) -> list[Layout]:
    """Rates are preferred to survivors, and survivors to chances of survival."""
    for quantity, name in [("q", "qx"), ("l", "lx")]:
        if named := source.options.columns.get(name):
            return [Layout(h, n, quantity) for n, h in enumerate(header) if key(h) == key(named)]
    if select := _select(header):
        return [select]
    words = [spelling(name) for name in header]
    beside_h = any("h" in name.split() for name in words)
    sexes = [Layout.sex_of(name, m_is_female=beside_h) for name in header]
    for quantity, pattern in _QUANTITIES.items():
        found = [
            n
            for n, name in enumerate(words)
            if re.match(pattern, name) or re.search(rf" {quantity}x\b", name)
        ]
        exact = [n for n in found if header[n] == f"{quantity}x"]  # Lx is not lx
        if found := exact if len(exact) == 1 and not any(sexes) else found:
            return [Layout(header[n], n, quantity, sexes[n]) for n in found]
    wanted = key(source.options.column or "")
    return [
        Layout(h, n, "q", sexes[n])
        for n, h in enumerate(header)
        if h and (sexes[n] or key(h) == wanted)
    ]


def _select(header: Sequence[str]) -> Layout | None:
    """Columns for the years 1, 2, ... and `ultimate`; or q[x], q[x]+1, ... and q x+n."""
    years = {
        n: int(m[1]) for n, name in enumerate(header) if (m := _DURATION.fullmatch(spelling(name)))
    }
    last = [n for n, name in enumerate(header) if meaning(name) in _ULTIMATE]
    if not years:
        brackets = (
            re.fullmatch(r"q_?\[x\](?:\+(\d+))?", name.replace(" ", "").lower()) for name in header
        )
        years = {n: int(m[1] or 0) for n, m in enumerate(brackets) if m}
        last = last or [
            n for n, name in enumerate(header) if key(name) == f"qx{len(years)}" and n not in years
        ]
    first = min(years.values(), default=2)
    if (
        len(last) != 1
        or first > 1
        or sorted(years.values()) != list(range(first, first + len(years)))
    ):
        return None
    return Layout(header[last[0]], last[0], select=tuple(sorted(years, key=years.__getitem__)))
