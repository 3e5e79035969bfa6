"""Where a sheet's columns keep a mortality table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tarifa.load.inputs import MORTALITY_TABLES
from tarifa.load.readers.source import Source, shown
from tarifa.load.readers.values.headers import Found, candidates
from tarifa.load.readers.values.spellings import CODES, key, spelling
from tarifa.messages import tr
from tarifa.warehouse.columns import SEX

from .grid import Grid
from .mortality_ages import Rate, ask_for_select_ages, ask_for_ultimate_ages, ultimate_moved
from .mortality_select import Select, age_meant, select_columns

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
_OTHER_FUNCTIONS = re.compile(r"n? ?(1 ?000 ?)?([acdelmnprstv]|mu|μ|e ?[0o])( ?x\b|$)")
_FRACTION = re.compile(r"0?[.,][0-9]+|[0-9.,]+([eE]-[0-9]+| ?[%‰])|[01]")


@dataclass(frozen=True)
class Layout:
    name: str
    position: int
    """Of the ultimate rates, or of all the rates where a column gives their policy year."""
    quantity: str = "q"
    sex: str | None = None
    select: Select | None = None

    @staticmethod
    def sex_of(name: str, *, m_is_female: bool = False) -> str | None:
        words = set(spelling(name).split()) & _SEXES.keys()
        sexes = {"F" if word == "m" and m_is_female else _SEXES[word] for word in words}
        return sexes.pop() if len(sexes) == 1 else None

    @property
    def positions(self) -> tuple[int, ...]:
        return (self.position, *(self.select.years if self.select else ()))

    def select_ages(self, grid: Grid, aged: Found) -> str | None:
        """issue or attained, if the settings or the header tell."""
        source, header = grid.sheet.source, grid.sheet.header
        said = source.options.select_ages or (self.select and self.select.select_ages)
        beside_attained = _attained(header, aged) is not None
        found = said or age_meant(aged.header) or ("issue" if beside_attained else None)
        if self.select and self.select.doubtful and not found:
            raise source.fault(
                tr("it has select columns. {question}", question=ask_for_select_ages(source)),
                grid.sheet.header_line,
            )
        return found

    def rates(self, grid: Grid, aged: Found) -> dict[str | None, list[Rate]]:
        """By sex, or under None. Ultimate rates are at their attained ages."""
        header, source = grid.sheet.header, grid.sheet.source
        value = QX if self.quantity != "l" else replace(QX, maximum=None, money=True)
        keys = {
            c.name: Found(c, n, header[n])
            for c in (POLICY_YEAR, SEX)
            for n in candidates(source, header, c)[:1]
        }
        is_select = "policy_year" in keys or select_columns(header)
        if is_select and (other := _attained(header, aged)) is not None:
            keys["attained"] = Found(AGE, other, header[other])
        amounts = [Found(value, n, header[n]) for n in self.positions]
        wanted = [aged, *keys.values(), *amounts]
        columns = dict(zip(wanted, grid.convert(wanted), strict=True))
        tables: dict[str | None, list[Rate]] = {}
        for row, (line, _) in enumerate(grid.rows):
            given = {name: columns[found][row] for name, found in keys.items()}
            age, year = columns[aged][row], given.get("policy_year")
            last, *select = (columns[found][row] for found in amounts)
            rates = tables.setdefault(given.get("sex", self.sex), [])
            rates += [Rate.of(line, age, n, q) for n, q in enumerate(select, start=1) if q]
            if year is None and "attained" in given:
                age = given["attained"] or (None if select else age)
            if last or not select:
                rates.append(Rate.of(line, age, year, last))
        if "attained" not in keys and (years := self._years_to_ultimate(grid, aged)):
            tables = {sex: ultimate_moved(rates, years) for sex, rates in tables.items()}
        return tables or {self.sex: []}

    def _years_to_ultimate(self, grid: Grid, aged: Found) -> int:
        """From the age of a row with select columns to that of its ultimate rate."""
        source, select = grid.sheet.source, select_columns(grid.sheet.header)
        if not select or select.ultimate != self.position:
            return 0
        ages = source.options.ultimate_ages or select.ultimate_ages
        ages = ages or select.select_ages or self.select_ages(grid, aged)
        if not (ages or self.select):
            raise source.fault(ask_for_ultimate_ages(source), grid.sheet.header_line)
        return 0 if ages == "attained" else len(select.years)


def _attained(header: Sequence[str], aged: Found) -> int | None:
    """A second column of ages, which are those of the ultimate rates."""
    found = (n for n, name in enumerate(header) if age_meant(name) == "attained")
    return next((n for n in found if n != aged.position), None)


def age_columns(source: Source, header: Sequence[str]) -> list[int]:
    found = candidates(source, header, AGE)
    if found or "age" in source.options.columns:
        return found
    found = [n for n, name in enumerate(header) if spelling(name) in ("age x", "edad x")]
    return found + [
        n for kind in ("issue", "attained") for n, h in enumerate(header) if age_meant(h) == kind
    ]


def unread_rates(grid: Grid, found: Sequence[Layout]) -> list[str]:
    """The names of the other columns that hold rates, by their names or by their values."""
    options, names = grid.sheet.source.options, []
    if options.column or options.columns.keys() & {"qx", "lx"}:
        return []
    read = {n for layout in found for n in layout.positions}
    same = {key(grid.sheet.header[n]) for n in read}
    for n, name in enumerate(grid.sheet.header):
        if n in read or _is_ignored(grid.sheet.source, name):
            continue
        if "1000" in key(name) and key(name).replace("1000", "") in same:
            continue
        cells = {shown(cell) for cell in grid.column(n) if cell}
        fractions = cells - {"0", "1"} and all(map(_FRACTION.fullmatch, cells))
        named = re.match(_QUANTITIES["q"], spelling(name)) or "[x" in name.lower()
        if (cells and named) or (fractions and not _OTHER_FUNCTIONS.match(spelling(name))):
            names.append(name)
    return names


def _is_ignored(source: Source, name: str) -> bool:
    """To `key`, q[x] is qx."""
    return any(
        key(name) == key(other) and ("[" in name) == ("[" in other)
        for other in source.options.ignore
    )


def _called(wanted: str, header: Sequence[str]) -> list[int]:
    exact = [n for n, name in enumerate(header) if name == wanted]
    return exact or [n for n, name in enumerate(header) if name and key(name) == key(wanted)]


def layouts(source: Source, header: Sequence[str]) -> list[Layout]:
    """Rates are preferred to survivors, and survivors to chances of survival."""
    for quantity, name in [("q", "qx"), ("l", "lx")]:
        if named := source.options.columns.get(name):
            return [Layout(header[n], n, quantity) for n in _called(named, header)]
    header = ["" if _is_ignored(source, name) else name for name in header]
    if select := select_columns(header):
        return [Layout(header[select.ultimate], select.ultimate, select=select)]
    found = _by_quantity(header)
    picked = _called(source.options.column, header) if source.options.column else []
    if any(layout.position in picked for layout in found):
        return [layout for layout in found if layout.position in picked]
    quantities = {n: _by_quantity([header[n]]) for n in picked}
    return found + [
        Layout(header[n], n, own[0].quantity if own else "q") for n, own in quantities.items()
    ]


def _by_quantity(header: Sequence[str]) -> list[Layout]:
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
    return [Layout(name, n, "q", sexes[n]) for n, name in enumerate(header) if sexes[n]]
