"""Mortality tables: rates or survivors, by sex or not, ultimate or select."""

import re
from decimal import Decimal
from functools import partial

from tarifa.load.inputs import MORTALITY_TABLES
from tarifa.load.readers import limits
from tarifa.load.readers.formats import soa
from tarifa.load.readers.formats.encoding import file_hash
from tarifa.load.readers.formats.sheet import Sheet, file_format, open_sheet
from tarifa.load.readers.source import Reading, Source
from tarifa.load.readers.storing import insert
from tarifa.load.readers.values.headers import Found, candidates
from tarifa.load.readers.values.spellings import key, spelling
from tarifa.warehouse.sql import Connection

from .grid import Grid
from .mortality_layouts import AGE, POLICY_YEAR, QX, Layout, Rate, layouts

_PER_THOUSAND = re.compile(
    r"\b(por mil|al millar|per (thousand|mille)|(por|per|x) 1 ?000)\b|1 ?000 ?x? ?q"
)


def read_table(connection: Connection, source: Source) -> Reading:
    """A file with rates by sex gives the tables NAME_M and NAME_F, unless `column` picks one."""
    if file_format(source, limits.SERIES_BYTES) == "xml":
        sheet, reading = (
            Sheet(source, "xml", lambda: iter(()), "XTbML"),
            Reading(file_hash(source), "XTbML"),
        )
        tables = {"": _published(sheet, reading, soa.xtbml_rates(source))}
    else:
        sheet = open_sheet(connection, source, partial(_score, source), limits.SERIES_BYTES)
        if spelling(sheet.header[0]) == "row column":
            reading = Reading(sheet.reading().sha256, f"{sheet.layout}, as the SOA exports it")
            tables = {"": _published(sheet, reading, soa.csv_rates(sheet))}
        else:
            reading = sheet.reading()
            tables = _tabulated(sheet, reading)
    for suffix, rates in tables.items():
        if not rates:
            raise source.fault("it has no rates.", sheet.header_line)
        names = ("line", "age", "policy_year", "qx")
        insert(
            connection,
            MORTALITY_TABLES,
            names,
            rates,
            mortality_table=source.name + suffix,
            file=source.label,
        )
    reading.rows = len({rate[0] for rates in tables.values() for rate in rates})
    return reading


def _score(source: Source, cells: list[str]) -> int:
    if not any(map(str.isalpha, "".join(cells))):
        return 0
    if spelling(cells[0]) == "row column":
        return 3
    return bool(candidates(source, cells, AGE)) * (1 + bool(layouts(source, cells)))


def _published(sheet: Sheet, reading: Reading, found: list[soa.Rate]) -> list[Rate]:
    grid = Grid(sheet, reading, [(line, list(cells)) for line, *cells in found])
    columns = [Found(column, n, column.name) for n, column in enumerate((AGE, POLICY_YEAR, QX))]
    ages, years, values = grid.convert(columns)
    rates = [
        Rate.of(row[0], *cells) for row, *cells in zip(grid.rows, ages, years, values, strict=True)
    ]
    return _finished(grid, rates, "qx")


def _tabulated(sheet: Sheet, reading: Reading) -> dict[str, list[Rate]]:
    source, header = sheet.source, sheet.header
    ages, found = candidates(source, header, AGE), layouts(source, header)
    if not (ages and found):
        advice = source.advice("columns", '{ age = "HEADER", qx = "HEADER" }')
        cause = (
            "it needs a column of ages and one of qx or lx. Its columns are "
            f"{', '.join(filter(None, header))[:300]}. {advice}"
        )
        raise source.fault(cause, sheet.header_line)
    grid, aged = Grid.of(sheet, reading, ages[0]), Found(AGE, ages[0], header[ages[0]])
    tables = [
        (layout, sex, rates) for layout in found for sex, rates in layout.rates(grid, aged).items()
    ]
    if wanted := source.options.column:
        sex = Layout.sex_of(wanted)
        tables = [t for t in tables if key(t[0].name) == key(wanted) or (sex and t[1] == sex)]
    sexes = sorted(sex or "" for _, sex, _ in tables)
    if len(tables) != 1 and (wanted or sexes != ["F", "M"]):
        names = ", ".join(layout.name for layout in found)
        advice = source.advice("column", '"NAME"')
        raise source.fault(f"say which of its tables to read: {names}. {advice}", sheet.header_line)
    return {
        f"_{sex}" * (len(tables) > 1): _finished(grid, rates, layout.name, layout.quantity)
        for layout, sex, rates in tables
    }


def _finished(grid: Grid, rates: list[Rate], header: str, quantity: str = "q") -> list[Rate]:
    """As rates per unit, ending at certain death."""
    source, said = grid.sheet.source, grid.sheet.source.options.per_thousand
    if quantity == "l":
        rates = _from_survivors(rates)
    elif quantity == "p":
        rates = [r._replace(value=None if r.value is None else 1 - r.value) for r in rates]
    elif said or (
        said is None
        and ("‰" in header or _PER_THOUSAND.search(f"{grid.sheet.title} . {spelling(header)}"))
    ):
        if not any("‰" in cell for _, cells in grid.rows for cell in cells):
            rates = [r._replace(value=r.value and r.value / 1000) for r in rates]
    elif said is None and (high := next((r for r in rates if r.value and r.value > 1), None)):
        advice = source.advice("per_thousand", "true")
        raise source.fault(
            f"a rate of {float(high.value or 0):g} is above 1. If the rates are per thousand: "
            f"{advice}",
            high.line,
            header,
        )
    select = [r for r in rates if r.policy_year is not None]
    # Durations count from 0 if most issue ages say so. A stray 0 is left for the gates.
    if 2 * sum(r.policy_year == 0 for r in select) > len({r.age for r in select}):
        rates = [
            r if r.policy_year is None else r._replace(policy_year=r.policy_year + 1) for r in rates
        ]
    end = min(
        (r.age for r in rates if r.value == 1 and not r.policy_year and r.age is not None),
        default=999,
    )
    return [r for r in rates if r.value or r.age is None or r.policy_year or r.age <= end]


def _from_survivors(rates: list[Rate]) -> list[Rate]:
    """Nobody outlives the last age with survivors."""
    alive = {rate.age: rate.value for rate in rates}
    last = max((age for age, count in alive.items() if count and age is not None), default=999)
    return [
        rate._replace(value=1 - (alive.get(rate.age + 1) or Decimal(0)) / rate.value)
        if rate.value and rate.age is not None
        else rate._replace(value=None)
        for rate in rates
        if rate.age is None or rate.age <= last
    ]
