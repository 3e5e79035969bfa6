"""Mortality tables: rates or survivors, by sex or not, ultimate or select."""

import json
import re
from dataclasses import replace
from functools import partial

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
from .mortality_layouts import AGE, POLICY_YEAR, QX, Layout, age_columns, layouts, unread_rates
from .mortality_values import death_rates, falls

_OPEN_AGE = re.compile(r"([0-9]+) ?(\+|[yo] m[aá]s|(and|&|or) (over|older|above))", re.IGNORECASE)
_AGE_GROUP = re.compile(r"([0-9]{1,3}) ?(?:-|\N{EN DASH}|a|to) ?([0-9]{1,3})")
_CENTRAL_RATES = re.compile(r"death rates (period|cohort) [0-9]+x[0-9]")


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
            reading = sheet.reading()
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
    source, header = sheet.source, sheet.header
    if _CENTRAL_RATES.search(sheet.title):
        raise source.fault(
            tr("it holds central death rates, mx. Use the life table, which has qx.")
        )
    ages, found = age_columns(source, header), layouts(source, header)
    if not (ages and found):
        advice = source.advice("columns", tr('{{ age = "HEADER", qx = "HEADER" }}'))
        cause = tr(
            "it needs a column of ages and one of qx or lx. {columns} {advice}",
            columns=sheet.say_columns(),
            advice=advice,
        )
        raise source.fault(cause, sheet.header_line)
    grid, aged = Grid.of(sheet, reading, ages[0]), Found(AGE, ages[0], header[ages[0]])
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
    wanted = None if _keep_one_year(grid, aged) else source.options.column
    _spell_out_ages(grid, aged)
    tables = [
        (layout, sex, rates) for layout in found for sex, rates in layout.rates(grid, aged).items()
    ]
    if wanted:
        sex = Layout.sex_of(wanted)
        tables = [t for t in tables if key(t[0].name) == key(wanted) or (sex and t[1] == sex)]
    sexes = sorted(sex or "" for _, sex, _ in tables)
    if len(tables) != 1 and (wanted or sexes != ["F", "M"]):
        names = ", ".join(layout.name for layout in found)
        advice = source.advice("column", tr('"NAME"'))
        raise source.fault(
            tr("say which of its tables to read: {names}. {advice}", names=names, advice=advice),
            sheet.header_line,
        )
    return {
        f"_{sex}" * (len(tables) > 1): at_their_ages(
            source,
            death_rates(grid, rates, layout.name, layout.quantity),
            layout.select_ages(grid, aged),
            warnings=reading.warnings if candidates(source, header, POLICY_YEAR) else None,
        )
        for layout, sex, rates in tables
    }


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
    """An open last age, 110+, is that age. Select rates at 40-44 are those of each of the five."""
    source, at, rows = grid.sheet.source, aged.position, []
    years = candidates(source, grid.sheet.header, POLICY_YEAR)
    starts = (re.match(r"[0-9]{1,3}", shown(cell)) for cell in grid.column(at))
    oldest = max((int(start[0]) for start in starts if start), default=0)
    for line, cells in grid.rows:
        ages, is_select = [cells[at]], bool(years and cells[years[0]])
        if (last := _OPEN_AGE.fullmatch(ages[0])) and last[1] == str(oldest) and not is_select:
            ages = [last[1]]
        elif (group := _AGE_GROUP.fullmatch(ages[0])) and int(group[1]) < int(group[2]):
            ages = [str(age) for age in range(int(group[1]), int(group[2]) + 1)]
            if not is_select:
                raise source.fault(abridged(len(ages)), line)
        rows += [(line, [*cells[:at], age, *cells[at + 1 :]]) for age in ages]
    grid.rows = rows
