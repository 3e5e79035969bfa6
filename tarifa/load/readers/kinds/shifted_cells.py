"""Masks the cells that may have slid out of a column that is not read, such as a name.

A row can shift and still be as wide as its header, as when a spreadsheet has saved a ragged file.
So a cell at fault is kept only if it looks like a value of its column. This is done before the
rows are stored, so that no later check, message or table can quote the others.
"""

import re
from collections.abc import Collection, Mapping

from tarifa.load.readers.formats.delimited import tidy
from tarifa.load.readers.source import Source, shown
from tarifa.load.readers.storing import select_columns
from tarifa.load.readers.values.codes import IGNORE
from tarifa.load.readers.values.conversion import NO_VALUE, Converted
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import CODES
from tarifa.warehouse.sql import Connection, scalar

_DATE = re.compile(r"\d{1,4}[-/.](\d{1,2}|[^\W\d]{3})[-/.]\d{1,4}")
_CODE = re.compile(r"[^\W\d]{1,3}|[^\W\d]{0,5}-?\d{1,3}[^\W\d]?")
_SPREADSHEET_ERROR = re.compile(r"#[¡¿]?[A-Z/0]{3,6}[!?]?")
_NO_CURRENCY = re.compile(r"\s|\d{4}")
_ID_DIGITS = 9
"""A number this long may be a tax number, a telephone or an account."""
_COMMON_ROWS, _COMMON_SHARE = 5, 0.01
"""An unknown code on this many rows, and this share of them, is the company's and no person's."""
_MASK_CHARACTERS = 40


def mask_shifted_cells(
    connection: Connection,
    source: Source,
    width: int,
    converted: Mapping[Found, Converted],
) -> None:
    """In the table `cells`, and so only in rows that are refused. Each mask joins `converted`."""
    unread = set(range(width)) - {found.position for found in converted}
    filled = " or ".join(f"c{position} is not null" for position in unread)
    if not (unread and scalar(connection, f"select exists (from cells where {filled})")):
        return
    strays = {
        found: cells
        for found, result in converted.items()
        if (cells := _strays(connection, source, found, result))
    }
    keys = [found for found in converted if found.column.required and not found.column.alternatives]
    in_doubt = ["false", *(f"c{found.position} is null" for found in keys)]
    in_doubt += [_is_among(found, cells) for found, cells in strays.items()]
    connection.execute(
        f"create or replace temp table in_doubt as from cells where {' or '.join(in_doubt)}"
    )
    if scalar(connection, "select count(*) from in_doubt"):
        for found, result in converted.items():
            if found in strays:
                _mask_strays(connection, found, result, strays[found])
            if found.column.type == "VARCHAR" and not _allowed(source, found):
                _mask_odd_text(connection, found, result)
    connection.execute("drop table in_doubt")


def _allowed(source: Source, found: Found) -> set[str]:
    """The column's codes, if the gates refuse any other."""
    if found.column.name == "plan":
        return set(source.known.get("plan", ()))
    return {*map(str, found.column.values), IGNORE} if found.column.values else set()


def _strays(connection: Connection, source: Source, found: Found, result: Converted) -> list[str]:
    """The cells that are at fault, and do not look like values of their column."""
    allowed, is_currency = _allowed(source, found), found.column.name == "currency"
    unknown = [
        cell
        for cell, value in result.values.items()
        if (value not in allowed if allowed else is_currency and _NO_CURRENCY.search(value))
    ]
    odd = [c for c in (*result.faults, *unknown) if not _looks_its_own(found, shown(tidy(c)))]
    if not (odd and allowed):
        return odd
    rare = connection.execute(
        f"""select c{found.position} from cells where {_is_among(found, odd)} group by 1
        having count(*) < greatest({_COMMON_ROWS}, {_COMMON_SHARE} * (select count(*) from cells))
        """
    )
    return [cell for (cell,) in rare.fetchall()]


def _looks_its_own(found: Found, text: str) -> bool:
    if text.lower() in NO_VALUE or _SPREADSHEET_ERROR.fullmatch(text):
        return True
    if found.column.type == "DATE":
        return bool(_DATE.fullmatch(text))
    is_code = bool(_CODE.fullmatch(text))
    if found.column.type == "VARCHAR":
        return is_code
    is_number = bool(parse_number(text).readings) and sum(map(str.isdigit, text)) < _ID_DIGITS
    return is_number or (is_code and bool(found.column.values))


def _is_among(found: Found, cells: Collection[str]) -> str:
    return f"c{found.position} in ({select_columns({'cell': list(cells)})})"


def _mask(cell: str) -> str:
    """SQL that turns letters into `*` and digits into `#`."""
    short = rf"regexp_replace(left({cell}, {_MASK_CHARACTERS}), '[\pC\pM]', '', 'g')"
    return rf"regexp_replace(regexp_replace({short}, '\pL', '*', 'g'), '\pN', '#', 'g')"


def _mask_strays(
    connection: Connection, found: Found, result: Converted, strays: Collection[str]
) -> None:
    """Each mask is refused for the same reason as its cell."""
    cell, where = f"c{found.position}", _is_among(found, strays)
    masks = connection.execute(f"select distinct {cell}, {_mask(cell)} from cells where {where}")
    for stray, mask in masks.fetchall():
        fault = result.faults.pop(stray, None)
        result.values.pop(stray, None)
        if fault:
            result.faults[mask] = fault
        else:
            result.values[mask] = mask
    for mask in result.faults:
        result.values.pop(mask, None)
    connection.execute(f"update cells set {cell} = {_mask(cell)} where {where}")  # english


def _mask_odd_text(connection: Connection, found: Found, result: Converted) -> None:
    """Any text is a valid id. So in a row in doubt, one is kept only if a sound row has its shape.

    The mask ends with its line, so that two masks are not taken for one id.
    """
    cell = f"c{found.position}"
    meanings = set(CODES.get(found.column.name, {}).values())
    known = [text for text, value in result.values.items() if value in meanings]
    short_numbers = rf"'(^|[^#])#{{1,{_ID_DIGITS - 1}}}([^#]|$)'"
    shape = rf"regexp_replace({_mask(cell)}, {short_numbers}, '\1#\2', 'g')"
    # Ids differ mostly in their digits, so this leaves few whose shape must be worked out.
    sound = f"""select distinct translate({cell}, '123456789', '000000000') as {cell}
        from cells anti join in_doubt using (line) where {cell} is not null"""
    where = rf"""line in (select line from in_doubt) and regexp_matches({cell}, '[\pL\pN]')
        and not {_is_among(found, known)} and {shape} not in (select {shape} from ({sound}))"""
    mask = f"{_mask(cell)} || ' (' || line || ')'"
    masks = connection.execute(f"select {mask} from cells where {where}").fetchall()
    result.values |= {text: text for (text,) in masks}
    connection.execute(f"update cells set {cell} = {mask} where {where}")  # english
