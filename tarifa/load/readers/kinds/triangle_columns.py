"""Which of a file's columns hold a triangle's origins, development and amounts."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, pairwise

from tarifa.errors import suggestion
from tarifa.load.inputs import TRIANGLES
from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Reading, Source, shown
from tarifa.load.readers.values.headers import Found, candidates, count_names, match
from tarifa.load.readers.values.spellings import key, spelling
from tarifa.messages import joined, tr
from tarifa.warehouse.declarations import Column

from .grid import Grid
from .triangle_development import is_calendar

ORIGIN, DEVELOPMENT, AMOUNT, PREMIUM = TRIANGLES.columns[1:5]
_PERIOD = re.compile(
    r"(?:(?:development|desarrollo|dev|lag|periodo|d) ?)?([0-9]{1,4})(?: 0| ?m| meses| months)?"
)
_UNITS = ("year", "half year", "quarter", "month", "date", "period")
_UNIDADES = ("año", "semestre", "trimestre", "mes", "fecha", "periodo")
_OTHER_NAMES = {
    "origin": [f"{what} {unit}" for what in ("accident", "origin") for unit in _UNITS]
    + [f"{unit} {what}" for what in ("ocurrencia", "origen") for unit in _UNIDADES],
    "development": ["development lag"]
    + [f"{what} {unit}" for what in ("development", "calendar", "valuation") for unit in _UNITS]
    + [f"{u} {what}" for what in ("desarrollo", "calendario", "valuación") for u in _UNIDADES],
}
_NUMBER = re.compile(r"[-+($ ]*\d[\d.,' \u00a0\u202f]*([eE][-+]?\d+)?[-)$ ]*")
_SAMPLE = 2000


def period_columns(source: Source, header: list[str]) -> dict[int, str]:
    """For a wide triangle, the development period at each position."""
    if candidates(source, header, DEVELOPMENT):
        return {}
    found = {n: m[1] for n, name in enumerate(header) if (m := _PERIOD.fullmatch(spelling(name)))}
    dates = {n: shown(name) for n, name in enumerate(header) if is_calendar(name)}
    return dates if len(dates) > 1 and len(dates) >= len(found) else found


def is_wide(source: Source, cells: list[str]) -> bool:
    """Whether these are the names of development periods, in order."""
    periods = period_columns(source, cells)
    numbers = [int(period) for period in periods.values() if period.isdecimal()]
    even = len({b - a for a, b in pairwise(numbers)}) == 1
    counts_up = even and numbers[0] in (0, 1, 3, 6, 12)
    dates = len(periods) > 1 and 0 not in periods and all(map(is_calendar, periods.values()))
    return counts_up or (dates and (even or not numbers))


def score(source: Source, cells: list[str]) -> int:
    named = count_names(_with_other_names(source, cells), TRIANGLES.columns[1:5], cells)
    return 2 * named + 2 * is_wide(source, cells)


def find_columns(sheet: Sheet, periods: dict[int, str], reading: Reading) -> dict[str, Found]:
    """Those of a wide triangle's periods are left out."""
    header = ["" if n in periods else name for n, name in enumerate(sheet.header)]
    source = _with_other_names(sheet.source, header, long=not periods)
    if periods and min(periods) and not candidates(source, header, ORIGIN):
        # The corner is often blank, or names both axes.
        sheet.header[min(periods) - 1] = header[min(periods) - 1] = "origin"
    for name in source.options.split_by:
        header[_position(sheet, name)] = ""
    named = replace(sheet, header=header, source=source)
    if not periods and count_names(source, [ORIGIN, DEVELOPMENT], header) == 2:
        named.source = _with_amount(named, reading)
    long = [] if periods else [DEVELOPMENT, replace(AMOUNT, required=True)]
    return {found.column.name: found for found in match(named, [ORIGIN, *long, PREMIUM], reading)}


def _naming(source: Source, column: Column, header: str) -> Source:
    columns = source.options.columns | {column.name: header}
    return replace(source, options=source.options.model_copy(update={"columns": columns}))


def _with_other_names(source: Source, header: list[str], *, long: bool = True) -> Source:
    """Names such as Calendar Year, which mean an origin or a development only in a triangle."""
    taken = {key(name) for name in (*source.options.ignore, *source.options.columns.values())}
    headers = {key(name): shown(name) for name in header if key(name) not in taken}
    for column in (ORIGIN, DEVELOPMENT)[: 1 + long]:
        if column.name not in source.options.columns and not candidates(source, header, column):
            found = [headers[key(n)] for n in _OTHER_NAMES[column.name] if key(n) in headers]
            if len(found) == 1 or (found and key(found[0]) == key("development lag")):
                source = _naming(source, column, found[0])
    return source


def _with_amount(sheet: Sheet, reading: Reading) -> Source:
    """Paid and incurred are the same claims, so only one column of amounts is ever read."""
    source, header = sheet.source, sheet.header
    if source.options.column and "amount" not in source.options.columns:
        return _naming(source, AMOUNT, header[_position(sheet, source.options.column)])
    if "amount" in source.options.columns or candidates(source, header, AMOUNT):
        return source
    used = {n for c in (ORIGIN, DEVELOPMENT, PREMIUM) for n in candidates(source, header, c)}
    ignored = {key(name) for name in source.options.ignore}
    rows = [cells for _, cells in islice(sheet.rows(), _SAMPLE)]
    names = [
        name
        for n, name in enumerate(header)
        if name and n not in used and key(name) not in ignored
        if any(_NUMBER.fullmatch(shown(cells[n])) for cells in rows if n < len(cells))
    ]
    if len(names) > 1:
        advice = source.advice("column", tr('"HEADER"'))
        raise source.fault(
            tr(
                "several columns could hold the claims: {columns}. {advice}",
                columns=", ".join(names),
                advice=advice,
            ),
            sheet.header_line,
        )
    if names:
        reading.form = tr("{form}, amounts from '{header}'", form=reading.form, header=names[0])
    return _naming(source, AMOUNT, names[0]) if names else source


def _position(sheet: Sheet, name: str) -> int:
    for position, header in enumerate(sheet.header):
        if header and key(header) == key(name):
            return position
    hint = suggestion(name, list(filter(None, sheet.header)))
    raise sheet.source.fault(
        tr("it has no column '{name}'; {hint}", name=name, hint=hint), sheet.header_line
    )


def triangle_names(grid: Grid) -> list[str]:
    """For each row. A file that is split gives NAME/PART for each of its parts."""
    source, spelt = grid.sheet.source, dict[str, str]()
    positions = {name: _position(grid.sheet, name) for name in source.options.split_by}
    names = []
    for line, cells in grid.rows:
        for column, position in positions.items():
            if not cells[position]:
                raise source.fault(tr("it is blank. Fill it in on every row."), line, column)
        name = "/".join([source.name, *(shown(cells[n]) for n in positions.values())])
        names.append(spelt.setdefault(_identity(name), name))
    return names


@lru_cache(maxsize=4096)
def _identity(name: str) -> str:
    """Capitals, accents and full stops do not make another part. A sign, as in A+, does."""
    return spelling(name) + re.sub(r"[^-+<>=/]", "", name)


def ask_to_split(grid: Grid, keys: Sequence[tuple[object, ...]], used: set[int]) -> None:
    """Where rows repeat a key and other columns tell them apart. The gates name other repeats."""
    if len(set(keys)) == len(keys):
        return
    source, header = grid.sheet.source, grid.sheet.header
    spare = {name: grid.column(n) for n, name in enumerate(header) if name and n not in used}
    counts = {name: len(set(cells)) for name, cells in spare.items()}
    labels = sorted(
        (name for name in spare if 1 < counts[name] <= max(2, len(keys) / 2)),
        key=counts.__getitem__,
    )
    parts: dict[tuple[str, ...], int] = {}
    for names in (c for size in (1, 2, 3) for c in combinations(labels[:12], size)):
        if not any(set(found) < set(names) for found in parts) and _unique(
            keys, [spare[n] for n in names]
        ):
            parts[names] = len(set(zip(*(spare[name] for name in names), strict=True)))
    if parts:
        best = min(parts, key=parts.__getitem__)
        columns = json.dumps([*source.options.split_by, *best], ensure_ascii=False)
        raise source.fault(
            tr(
                "it holds several triangles, told apart by {columns}. {advice}",
                columns=joined(best),
                advice=source.advice("split_by", columns),
            )
        )


def _unique(keys: Sequence[object], columns: list[list[str]]) -> bool:
    seen = set()
    for row in zip(keys, *columns, strict=True):
        if row in seen:
            return False
        seen.add(row)
    return True
