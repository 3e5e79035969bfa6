"""Where a file of yield curves keeps its terms, dates, series and rates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tarifa.errors import suggestion
from tarifa.load.inputs import CURVES
from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Reading, Row, Source, shown
from tarifa.load.readers.values.dates import parse_date
from tarifa.load.readers.values.headers import candidates, match, meaning
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import MORE_HEADERS, key, spelling
from tarifa.load.readers.values.tenors import UNITS, is_tenor, tenor_in, words_of
from tarifa.messages import tr

from .grid import Grid

TERM, RATE = CURVES.columns[1:3]
_NAMES = {
    "date": ("date", "extract_date", "referencedate", "curvedate", "fechacurva", "observationdate"),
    "currency": ("currency", "ccy", "curve", "curva", "country", "pais", "series", "serie"),
}
_TERM_WORDS = {"term", "plazo", "plazos", "tenor", "maturity", "vencimiento", "nodo"}
_PARAMETER = re.compile(
    r"(coupon freq\w*|llp|last liquid point|convergence|ufr|alpha|cra|va)\b"
)  # english
_NO_RATE = re.compile(r"factor|\bdf\b|price|precio|forward|\bfwd\b|spread|sobretasa")


@dataclass(frozen=True)
class Point:
    """One rate, with the cells that say what it is."""

    line: int
    term: str
    rate: str
    header: str
    """Of the rate's column."""
    date: str = ""
    series: str = ""


@dataclass(frozen=True)
class Layout:
    points: list[Point]
    term_header: str
    date_header: str = ""
    is_wide: bool = False
    """Whether a rate may be blank because another column needs its row."""


def score(source: Source, cells: Sequence[str]) -> int:
    if _terms(source, cells) and sum(map(bool, cells)) > 1:
        return 8 if candidates(source, cells, RATE) else 3
    if _named(source, cells, "date") + _named(source, cells, "currency"):
        tenors = [cell for cell in cells if tenor_in(cell) and not parse_date(cell)]
        return 3 * (len(tenors) > 1)
    return 2 * _is_parameter(cells)


def find_layout(sheet: Sheet) -> tuple[Layout, Reading]:
    source = sheet.source
    names = ["term", "rate", *_NAMES]
    for name, header in source.options.columns.items():
        if name not in names:
            raise source.fault(
                tr(
                    "a curve has no column '{name}'; {hint}",
                    name=name,
                    hint=suggestion(name, names),
                )
            )
        if key(header) not in map(key, sheet.header):
            raise source.fault(tr("no column named {header}.", header=header), sheet.header_line)
    terms = _name_the_columns(sheet) if sheet.score == 2 else _terms(source, sheet.header)
    reading = sheet.reading()
    if len(terms) == 1:
        layout = _terms_down(sheet, reading, terms[0])
    else:
        layout = None if terms or not sheet.score else _terms_across(sheet, reading)
    if layout is None:
        match(sheet, (TERM, RATE), reading)  # names what is missing
        raise source.fault(tr("it needs a column of terms and one of rates."), sheet.header_line)
    return layout, reading


def _is_parameter(cells: Sequence[str]) -> bool:
    return bool(_PARAMETER.match(spelling(next(filter(None, cells), ""))))


def _terms(source: Source, cells: Sequence[str]) -> list[int]:
    found = candidates(source, cells, TERM)
    if found or "term" in source.options.columns:
        return found
    words = [set(words_of(cell)) - {"en", "in", "to"} for cell in cells]
    named = [n for n, w in enumerate(words) if w and w - UNITS.keys() <= _TERM_WORDS]
    return [n for n in named if words[n] & _TERM_WORDS] or [n for n in named if cells[n][1:]]


def _named(source: Source, cells: Sequence[str], name: str) -> list[int]:
    if given := source.options.columns.get(name):
        return [n for n, cell in enumerate(cells) if key(cell) == key(given)]
    taken = {key(h) for h in (*source.options.ignore, *source.options.columns.values())}
    return [
        n
        for n, cell in enumerate(cells)
        if MORE_HEADERS.get(meaning(cell), meaning(cell)) in _NAMES[name] and key(cell) not in taken
    ]


def _name_the_columns(sheet: Sheet) -> list[int]:
    """EIOPA names the curves above their parameters, and leaves the terms' column unnamed."""
    term = next(n for n, cell in enumerate(sheet.header) if cell)
    named = [row for row in sheet.titles if any(row[1][term + 1 :])]
    if not named:
        return []
    line, cells = max(named, key=lambda row: sum(map(bool, row[1][term + 1 :])))
    sheet.header = [""] * term + ["term", *map(shown, cells[term + 1 :])]
    sheet.header_line, sheet.titles = line, [row for row in sheet.titles if row[0] < line]
    return [term]


def _below_parameters(sheet: Sheet, reading: Reading, term: int) -> tuple[list[Row], list[Row]]:
    """The rows of parameters, and the rest."""
    rows = list(sheet.rows())
    count = 0
    for line, cells in rows:
        label = "".join(cells[term : term + 1])
        is_text = not any(is_tenor(cell) for cell in cells)
        if line in sheet.broken or not (_is_parameter([label]) or (not label and is_text)):
            break
        reading.skip((line, cells), tr("a parameter of the curve"))
        count += 1
    return rows[:count], rows[count:]


def _terms_down(sheet: Sheet, reading: Reading, term: int) -> Layout | None:
    source, header = sheet.source, sheet.header
    parameters, rows = _below_parameters(sheet, reading, term)
    grid = Grid.of(sheet, reading, term, rows)
    dated, labels = _date_column(grid), _named(source, header, "currency")
    terms = grid.column(term)
    if len(set(terms)) == len(terms) > 1:
        # With each term once, dates that all differ are maturities, and names are instruments.
        dated = [n for n in dated if len(set(grid.column(n))) < len(terms)]
        labels = [n for n in labels if meaning(header[n]) in ("currency", "ccy")]
    ignored = {key(name) for name in source.options.ignore}
    others = [
        n
        for n, name in enumerate(header)
        if name and n not in (term, *dated, *labels) and key(name) not in ignored
    ]
    wanted = key(source.options.column or "")
    rates = [n for n in others if key(header[n]) == wanted and not parse_date(header[n])]
    is_named = bool(candidates(source, header, RATE))
    rates = (
        (rates if is_named else [])
        or candidates(source, header, RATE)
        or [
            n
            for n in others
            if not _NO_RATE.search(spelling(header[n]))
            and any(parse_number(cell).readings for cell in grid.column(n))
        ]
    )
    if not rates:
        return None
    reading.warn_of_unused([header[n] for n in others if n not in rates])
    points = []
    for n in rates:
        day = "" if dated else _date_in(header[n]) or _date_of_code(parameters, n)
        name = header[n].replace(day, "").strip() if len(rates) > 1 or not is_named else ""
        for line, cells in grid.rows:
            series = " ".join(filter(None, [*(shown(cells[k]) for k in labels), name]))
            when = cells[dated[0]] if dated else day
            points.append(Point(line, cells[term], cells[n], header[n], when, series))
    return Layout(points, header[term], header[dated[0]] if dated else "", len(rates) > 1)


def _terms_across(sheet: Sheet, reading: Reading) -> Layout:
    source, header = sheet.source, sheet.header
    labels = _named(source, header, "currency")
    grid = Grid.of(sheet, reading, (_named(source, header, "date") + labels)[0])
    dated, ignored = _date_column(grid), {key(name) for name in source.options.ignore}
    others = [
        n for n, h in enumerate(header) if h and n not in dated + labels and key(h) not in ignored
    ]
    tenors = {n: tenor for n in others if (tenor := tenor_in(header[n]))}
    reading.warn_of_unused([header[n] for n in others if n not in tenors])
    points = [
        Point(
            line,
            tenor,
            cells[n],
            header[n],
            cells[dated[0]] if dated else "",
            " ".join(shown(cells[k]) for k in labels),
        )
        for line, cells in grid.rows
        for n, tenor in tenors.items()
    ]
    return Layout(points, "", header[dated[0]] if dated else "", is_wide=True)


def _date_column(grid: Grid) -> list[int]:
    sheet, source = grid.sheet, grid.sheet.source
    found = [n for n in _named(source, sheet.header, "date") if any(grid.column(n))]
    if len(found) > 1:
        advice = source.header_advice("date")
        raise source.fault(
            tr("several columns could be its date. {advice}", advice=advice), sheet.header_line
        )
    return found


def _date_in(header: str) -> str:
    return next((text for text in (header, *header.split()) if parse_date(text)), "")


def _date_of_code(parameters: Sequence[Row], position: int) -> str:
    """EIOPA's code for a curve holds its date, as in EUR_31_12_2024_SWP."""
    codes = " ".join(cell for _, cells in parameters for cell in cells[position : position + 1])
    found = re.search(r"_(\d\d?)_(\d\d?)_(\d{4})_", codes)
    return "-".join(found.groups()[::-1]) if found else ""
