"""A company's settings, with the plans of its catalogue if it has one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, Literal

from tarifa.errors import DataError, suggestion
from tarifa.messages import tr
from tarifa.settings import Company, SettingError, WrittenSettings, read_settings
from tarifa.settings.catalogue import CatalogueFile, CatalogueRow, Entry
from tarifa.warehouse.declarations import Column
from tarifa.warehouse.sql import connect

from .catalogue_columns import match_columns, may_change_a_figure, meanings, plan_keys
from .readers import KINDS, limits
from .readers.database import fetched
from .readers.folder import company_source, matches
from .readers.formats.sheet import Sheet, open_sheet
from .readers.source import NATIVE, Reading, Row, Source, shown
from .readers.values.conversion import Converter
from .readers.values.headers import Found
from .readers.values.numbers import parse_number
from .readers.values.spellings import key
from .readers.values.titles_and_totals import why_not_data

SECTION = "plans"
TRUTH = dict.fromkeys(("yes", "y", "si", "s", "true", "verdadero", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "falso", "0"), False
)
_TYPES: dict[type, Literal["INTEGER", "DOUBLE"]] = {int: "INTEGER", float: "DOUBLE"}
_FOR_LIFE = 99
_LEAST_INTEREST = 0.002

_Faults = defaultdict[tuple[str | None, str], list[int]]
"""The lines that have each fault, by column and cause."""


@dataclass(frozen=True)
class CompanyRead:
    company: Company
    written: WrittenSettings
    catalogue: tuple[Source, Reading] | None = None


def read_company(folder: Path, as_of: date | None = None) -> CompanyRead:
    company, text = read_settings(folder, as_of)
    if SECTION not in company.files:
        return CompanyRead(company, WrittenSettings(text))
    source = replace(_source(folder, company, text), known={"type": company.catalogue.types})
    if source.options.query:
        with connect() as connection, fetched(connection, source) as (rows, sha256):
            file, reading = _read(rows)
        reading = replace(reading, sha256=sha256, form=tr("a database query"))
    else:
        file, reading = _read(source)
    written = WrittenSettings(text, file)
    return CompanyRead(written.company(as_of), written, (source, reading))


def _source(folder: Path, company: Company, text: str) -> Source:
    options, path, label = company.files[SECTION], folder / "query", f"query:{SECTION}"
    if not options.query:
        paths = {path for pattern in options.path for path in matches(folder, pattern)}
        if len(paths) != 1:
            cause = tr(
                "it must name one file, the catalogue, and it matches {found} in {folder}",
                found=len(paths),
                folder=folder,
            )
            raise WrittenSettings(text).error([SettingError(("files", SECTION, "path"), cause)])
        path = paths.pop()
        label = (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
    return company_source(KINDS["policies"], path, label, company, SECTION)


def _read(source: Source) -> tuple[CatalogueFile, Reading]:
    with connect() as connection:
        sheet = open_sheet(
            connection, source, lambda cells: len(meanings(source, cells)), limits.LISTING_BYTES
        )
        reading, positions = sheet.reading(), match_columns(sheet)
        faults: _Faults = defaultdict(list)
        rows = _data_rows(sheet, positions["plan"], reading, faults)
    _ask_about_the_rest(sheet, rows, positions.values(), reading, faults)
    headers = {name: sheet.header[position] for name, position in positions.items()}
    cells = {name: {line: row[n] for line, row in rows} for name, n in positions.items()}
    for name, value in source.options.values.items():
        cells[name] = {line: NATIVE * _is_number(value) + value for line, _ in rows}
    if source.known["type"] and "type" not in cells:
        advice = source.header_advice("type")
        raise source.fault(
            tr("no column gives the types of [catalogue.types]. {advice}", advice=advice)
        )
    values = _values(sheet, cells, headers, reading, faults)
    _refuse(source, faults)
    plans = _plans(values, headers, source.known["type"], faults)
    _refuse(source, faults)
    if not plans:
        raise source.fault(tr("it lists no plans."))
    reading.rows = len(plans)
    return CatalogueFile(source.label, headers, plans), reading


def _refuse(source: Source, faults: _Faults) -> None:
    messages = [
        str(source.fault(cause, min(lines), header))
        + (" " + tr("({more} more like it.)", more=len(lines) - 1)) * (len(lines) > 1)
        for (header, cause), lines in faults.items()
    ]
    if messages:
        raise DataError("\n".join(messages))


def _data_rows(sheet: Sheet, code: int, reading: Reading, faults: _Faults) -> list[Row]:
    rows, width = list[Row](), len(sheet.header)
    for line, cells in reversed(list(sheet.rows())):
        is_full = sum(map(bool, cells)) > width / 2 and list(map(shown, cells)) != sheet.header
        reason = why_not_data((line, cells), sheet.header, [code], last=not rows)
        if reason and not is_full:
            reading.skip((line, cells), reason)
            continue
        is_broken = line in sheet.broken or line in sheet.misfits
        if is_broken or any(cells[width:]) or (sheet.scan and len(cells) < width):
            cause = tr("the row does not fit the header, so its values may have shifted.")
            faults[None, cause] += [line]
        rows.append((line, (cells + [""] * width)[:width]))
    return rows[::-1]


def _ask_about_the_rest(
    sheet: Sheet, rows: Sequence[Row], used: Collection[int], reading: Reading, faults: _Faults
) -> None:
    ignored, unused = set(map(key, sheet.source.options.ignore)), []
    for position, header in enumerate(sheet.header):
        if position in used or not header or key(header) in ignored:
            continue
        unused.append(header)
        if may_change_a_figure(header, [cells[position] for _, cells in rows]):
            advice = sheet.source.advice(
                "columns", tr('{{ KEY = "{header}" }}, or ignore = "{header}",', header=header)
            )
            cause = tr(
                "'{header}' looks as if it would change the figures, and it is not read.",
                header=header,
            )
            faults[None, f"{cause} {advice}"] += [sheet.header_line]
    reading.warn_of_unused(unused)


def _values(
    sheet: Sheet,
    cells: Mapping[str, Mapping[int, str]],
    headers: Mapping[str, str],
    reading: Reading,
    faults: _Faults,
) -> dict[int, dict[str, Any]]:
    """Each line's values by key. An empty cell gives none."""
    columns: dict[Found, dict[str, int]] = {}
    for name, by_line in cells.items():
        column = Column(name, _TYPES.get(plan_keys()[name], "VARCHAR"), "")
        if plan_keys()[name] is object and all(map(_is_number, filter(None, by_line.values()))):
            column = replace(column, type="DOUBLE")
        first_lines = {cell: line for line, cell in reversed([*by_line.items()]) if cell}
        columns[Found(column, len(columns), headers.get(name, name))] = first_lines
    values: dict[int, dict[str, Any]] = {line: {} for line in cells["plan"]}
    for found, converted in Converter(sheet, reading, columns).convert_all().items():
        for line, cell in cells[found.column.name].items():
            try:
                if cell in converted.faults:
                    raise ValueError(
                        tr("'{cell}' is {fault}.", cell=shown(cell), fault=converted.faults[cell])
                    )
                if cell in converted.values:
                    value = _typed(sheet.source, found, cell, converted.values[cell])
                    values[line][found.column.name] = value
            except ValueError as error:
                faults[found.header, str(error)] += [line]
    return values


def _is_number(cell: str) -> bool:
    return bool(parse_number(cell).readings)


def _typed(source: Source, found: Found, cell: str, text: str) -> object:
    name = found.column.name
    if found.column.type == "INTEGER":
        return int(float(text))
    if found.column.type == "DOUBLE":
        _check_scale(source, found, cell, float(text))
        return float(text)
    if plan_keys()[name] is not bool:
        return text
    if key(text) not in TRUTH:
        advice = source.advice(
            "codes", tr('{{ "{name}" = {{ "{text}" = "yes" }} }}, or "no",', name=name, text=text)
        )
        raise ValueError(tr("'{text}' is neither yes nor no. {advice}", text=text, advice=advice))
    return TRUTH[key(text)]


def _check_scale(source: Source, found: Found, cell: str, value: float) -> None:
    name, is_plain = found.column.name, not parse_number(cell).is_share
    is_interest, scale = name.endswith("interest"), source.options.scales.get(name)
    if is_plain and scale is None and ("%" in found.header or (is_interest and value >= 1)):
        advice = source.advice(
            "scales", tr('{{ "{name}" = 0.01 }}, or 1 if they are fractions,', name=name)
        )
        raise ValueError(
            tr(
                "are these percentages? A rate of 5.5% is written 0.055 or 5.5%. {advice}",
                advice=advice,
            )
        )
    if is_interest and 0 < value < _LEAST_INTEREST:
        raise ValueError(
            tr(
                "'{cell}' comes to {value:.4%} a year. Write the whole column one way, and keep "
                "`scales` only if that is in percent.",
                cell=shown(cell),
                value=value,
            )
        )


def _plans(
    values: Mapping[int, dict[str, Any]],
    headers: Mapping[str, str],
    types: Collection[str],
    faults: _Faults,
) -> dict[str, CatalogueRow]:
    plans: dict[str, CatalogueRow] = {}
    for line, row in values.items():
        for name, cause in _row_faults(row, headers, types, plans):
            faults[headers.get(name), cause] += [line]
        code, kind, on_sale = row.pop("plan", ""), row.pop("type", None), row.pop("on_sale", True)
        plans.setdefault(code, CatalogueRow(line, kind, on_sale, _nested(row)))
    return plans


def _row_faults(
    row: Mapping[str, Any],
    headers: Mapping[str, str],
    types: Collection[str],
    earlier: Mapping[str, CatalogueRow],
) -> Iterator[tuple[str, str]]:
    for name in ("plan", "type", "on_sale"):
        if name in headers and name not in row:
            yield name, tr("a value is required.")
    if twin := earlier.get(row.get("plan", "\n")):
        yield (
            "plan",
            tr(
                "{plan} is also on line {line}. Keep one row for each plan.",
                plan=row["plan"],
                line=twin.line,
            ),
        )
    if "type" in row and row["type"] not in types:
        hint = f"; {suggestion(row['type'], types)}" if types else "."
        yield (
            "type",
            tr(
                "'{type}' is not under [catalogue.types] in company.toml{hint}",
                type=row["type"],
                hint=hint,
            ),
        )
    if ("min_age" in row) != ("max_age" in row):
        yield "min_age", tr("give both the youngest and the oldest age, or neither.")


def _nested(row: dict[str, Any]) -> Entry:
    entry: Entry = {}
    if "min_age" in row and "max_age" in row:
        entry["ages"] = [row.pop("min_age"), row.pop("max_age")]
    for name, value in row.items():
        *sections, last = name.split(".")
        node = entry
        for section in sections:
            node = node.setdefault(section, {})
        node[last] = None if name in ("term", "premium_term") and value >= _FOR_LIFE else value
    return entry
