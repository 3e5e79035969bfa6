"""Mortality tables: rates or survivors, by sex or not, ultimate or select."""

import json
import re
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from tarifa.load.inputs import MORTALITY_TABLES
from tarifa.load.readers import limits
from tarifa.load.readers.formats import soa
from tarifa.load.readers.formats.aligned import aligned_sheet
from tarifa.load.readers.formats.encoding import file_hash
from tarifa.load.readers.formats.sheet import Sheet, file_format, open_sheet
from tarifa.load.readers.source import Reading, Source, shown
from tarifa.load.readers.storing import insert
from tarifa.load.readers.values.headers import Found, candidates
from tarifa.load.readers.values.spellings import key, spelling
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection

from .grid import Grid
from .mortality_ages import Rate, abridged, at_their_ages
from .mortality_headers import Part, complete_header, parts_of, unnamed_column
from .mortality_layouts import AGE, POLICY_YEAR, QX, Layout, age_columns, layouts, unread_rates
from .mortality_values import death_rates, falls

_YEARS = r"(?: ?(?:a[nñ]os?|years?|ans))?"
_AGE = re.compile(rf"(?i)([0-9]{{1,3}}){_YEARS}")
_OPEN_AGE = re.compile(  # english
    rf"(?i)(?:>=|≥) ?([0-9]+){_YEARS}|([0-9]+){_YEARS} ?(?:\+|(?:[^\W\d]{{1,4}}|&) "
    rf"(?:m[aá]s|mais|adelante|over|older|above|up|more|plus|mehr|älter|più|oltre)){_YEARS}"
)
_AGE_GROUP = re.compile(rf"([0-9]{{1,3}}) ?(?:-|\N{{EN DASH}}|a|to) ?([0-9]{{1,3}}){_YEARS}")
_CENTRAL_RATES = re.compile(r"death rates (period|cohort) [0-9]+x[0-9]")


class _Table(NamedTuple):
    part: Part
    grid: Grid
    layout: Layout
    sex: str | None
    rates: list[Rate]

    @property
    def name(self) -> str:
        return f"{self.part.label} {self.layout.name}".strip()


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
        if sheet.score < 2:
            sheet = aligned_sheet(sheet, partial(_score, source)) or sheet
        if spelling(sheet.header[0]) == "row column":
            reading = Reading(
                sheet.reading().sha256, tr("{layout}, as the SOA exports it", layout=sheet.layout)
            )
            tables = {"": _published(sheet, reading, soa.csv_rates(sheet))}
        else:
            warnings = complete_header(sheet)
            reading = sheet.reading()
            reading.warnings += warnings
            tables = _tabulated(sheet, reading)
    for suffix, rates in tables.items():
        if not rates:
            raise source.fault(tr("it has no rates."), sheet.header_line)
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
    if unnamed_column(source, cells) is not None:
        return 1
    return bool(age_columns(source, cells)) * (1 + bool(layouts(source, cells)))


def _published(sheet: Sheet, reading: Reading, table: soa.Published) -> list[Rate]:
    grid = Grid(sheet, reading, [(line, list(cells)) for line, *cells in table.rates])
    source = sheet.source
    value = replace(QX, maximum=None)
    columns = [Found(column, n, column.name) for n, column in enumerate((AGE, POLICY_YEAR, value))]
    ages, years, values = grid.convert(columns)
    rates = [
        Rate.of(row[0], *cells) for row, *cells in zip(grid.rows, ages, years, values, strict=True)
    ]
    rates = death_rates(
        grid,
        rates,
        "qx",
        "l" if table.is_life_table and falls(rates) and source.options.survivors is None else "q",
    )
    return at_their_ages(source, rates, table.select_ages, published=True)


def _tabulated(sheet: Sheet, reading: Reading) -> dict[str, list[Rate]]:
    source = sheet.source
    if _CENTRAL_RATES.search(sheet.title):
        raise source.fault(
            tr("it holds central death rates, mx. Use the life table, which has qx.")
        )
    if not (parts := parts_of(sheet)):
        advice = source.advice("columns", tr('{{ age = "HEADER", qx = "HEADER" }}'))
        cause = tr(
            "it needs a column of ages and one of qx or lx. {columns} {advice}",
            columns=sheet.say_columns(),
            advice=advice,
        )
        raise source.fault(cause, sheet.header_line)
    grid = Grid.of(sheet, reading, parts[0].aged.position)
    found = [layout for part in parts for layout in part.layouts]
    if unread := unread_rates(grid, found):
        raise source.fault(
            tr(
                "it has rates under {unread} as well as under {read}. To leave the former out: "
                "{to_ignore} To read one column alone: {advice}",
                unread=", ".join(repr(name) for name in unread),
                read=", ".join(repr(layout.name) for layout in found),
                to_ignore=source.advice("ignore", json.dumps(unread, ensure_ascii=False)),
                advice=source.header_advice("qx"),
            ),
            sheet.header_line,
        )
    grids = [part.rows_of(grid) for part in parts]
    by_year = [_keep_one_year(own, part.aged) for own, part in zip(grids, parts, strict=True)]
    tables = _chosen(sheet, _tables(parts, grids), None if any(by_year) else source.options.column)
    return {
        f"_{table.sex}" * (len(tables) > 1): at_their_ages(
            source,
            death_rates(table.grid, table.rates, table.layout.name, table.layout.quantity),
            table.layout.select_ages(table.grid, table.part.aged),
            warnings=reading.warnings if candidates(source, sheet.header, POLICY_YEAR) else None,
        )
        for table in tables
    }


def _tables(parts: list[Part], grids: list[Grid]) -> list[_Table]:
    """A table that goes on under the same names, at other ages, is one table."""
    tables: list[_Table] = []
    for part, grid in zip(parts, grids, strict=True):
        _spell_out_ages(grid, part.aged)
        for layout in part.layouts:
            for sex, rates in layout.rates(grid, part.aged).items():
                table = _Table(part, grid, layout, sex, rates)
                start = next((t for t in tables if (t.name, t.sex) == (table.name, sex)), None)
                if start and {r.age for r in start.rates}.isdisjoint(r.age for r in rates):
                    start.rates.extend(rates)
                else:
                    tables.append(table)
    return tables


def _chosen(sheet: Sheet, tables: list[_Table], wanted: str | None) -> list[_Table]:
    """One, or one of each sex. Tables that share a name go by their number."""
    source, names = sheet.source, [table.name for table in tables]
    if len({(table.name, table.sex) for table in tables}) < len(tables):
        names = [str(number) for number in range(1, len(tables) + 1)]
    if wanted:
        named = [
            table
            for table, name in zip(tables, names, strict=True)
            if key(wanted) in map(key, (name, table.part.label, table.layout.name))
        ]
        sex = Layout.sex_of(wanted)
        tables = named or [table for table in tables if sex and table.sex == sex]
    if len(tables) != 1 and (wanted or sorted(t.sex or "" for t in tables) != ["F", "M"]):
        raise source.fault(
            tr(
                "say which of its tables to read: {names}. {advice}",
                names=", ".join(dict.fromkeys(names)),
                advice=source.advice("column", tr('"NAME"')),
            ),
            sheet.header_line,
        )
    return tables


def _keep_one_year(grid: Grid, aged: Found) -> bool:
    """Of a file with a table for each calendar year. Says whether `column` chose the year."""
    source, names = grid.sheet.source, [spelling(name) for name in grid.sheet.header]
    position = next((n for n, name in enumerate(names) if name in ("year", "ano")), None)
    if position is None:
        return False
    years = [shown(cell) for cell in grid.column(position)]
    if source.options.column in years:
        grid.rows = [r for r, y in zip(grid.rows, years, strict=True) if y == source.options.column]
        return True
    ages = grid.column(aged.position)
    if min(map(len, years), default=0) == 4 and len(set(zip(years, ages, strict=True))) > len(
        set(ages)
    ):
        raise source.fault(
            tr(
                "it has a table for each year from {first} to {last}. {advice}",
                first=min(years),
                last=max(years),
                advice=source.advice("column", tr('"{year}", or another year,', year=max(years))),
            ),
            grid.sheet.header_line,
        )
    return False


def _spell_out_ages(grid: Grid, aged: Found) -> None:
    """An open last age, 110+, is that age. Select rates at 40-44 are those of each of the five.

    Where a group ends at the age at which another starts, as in 97-98 and 98-99, none has its end.
    """
    source, at, rows = grid.sheet.source, aged.position, []
    years = candidates(source, grid.sheet.header, POLICY_YEAR)
    given = set(grid.column(at))
    starts = (re.search(r"[0-9]{1,3}", cell) for cell in given)
    oldest = max((int(start[0]) for start in starts if start), default=0)
    groups = {
        cell: (int(group[1]), int(group[2]))
        for cell in given
        if (group := _AGE_GROUP.fullmatch(cell)) and int(group[1]) < int(group[2])
    }
    meet = {first for first, _ in groups.values()} & {end for _, end in groups.values()}
    for line, cells in grid.rows:
        ages, is_select = [cells[at]], bool(years and cells[years[0]])
        last = _OPEN_AGE.fullmatch(ages[0])
        if last and str(oldest) in last.groups() and not is_select:
            ages = [str(oldest)]
        elif plain := _AGE.fullmatch(ages[0]):
            ages = [plain[1]]
        elif ages[0] in groups:
            first, end = groups[ages[0]]
            ages = [str(age) for age in range(first, end + (not meet))]
            if len(ages) > 1 and not is_select:
                raise source.fault(abridged(len(ages)), line)
        rows += [(line, [*cells[:at], age, *cells[at + 1 :]]) for age in ages]
    grid.rows = rows
