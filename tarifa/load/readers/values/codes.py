"""Text and codes. An unknown code is passed on as it is, for the quality gates to refuse."""

import re
import unicodedata
from collections.abc import Collection, Mapping

from tarifa.load.readers.formats.delimited import refuse_long_cells, tidy
from tarifa.load.readers.source import NATIVE, Reading, Source, shown
from tarifa.messages import tr

from .headers import Found
from .spellings import CODES, key

IGNORE = "ignore"
"""What the settings map a movement to, if its rows are no movements at all."""

_NULLS = {"", "NULL", "\\N"}
_NO_CODE = {"", "na", "nd", "ne", "null", "none"}
_EXCEL_ERROR = re.compile(r"#(N/A|N/D|[¡¿]?(REF|VALUE|VALOR|NAME|NOMBRE|DIV/0|NUM|NULL)[!?])")


def convert(
    source: Source, found: Found, cells: Mapping[str, int], reading: Reading
) -> tuple[dict[str, str], dict[str, str]]:
    """Each cell's value, and each unreadable cell's fault."""
    column, values, faults = found.column, {}, {}
    known = source.known.get(column.name, ())
    accounts = source.options.accounts if column.name == "account" else {}
    own = {
        key(given): meant for given, meant in source.options.codes.get(column.header, {}).items()
    }
    spellings = CODES.get(column.name, {}) | _distinct_keys(known)
    if column.name == "sex" and "m" not in own:
        spellings = spellings | _meaning_of_m(source, found, cells, reading)
    spellings |= {given: spellings.get(key(meant), meant) for given, meant in own.items()}
    for cell, line in cells.items():
        refuse_long_cells(source, (line, [cell]))
        text = unicodedata.normalize("NFC", shown(tidy(cell)))
        if cell.startswith(NATIVE + "0") and text not in known and key(text) not in spellings:
            # The settings may give a code without the zeros that its format puts in front.
            bare = text.lstrip("0") or "0"
            text = bare if bare in spellings or bare in known or bare in accounts else text
        if spellings and text not in known:
            text = spellings.get(key(text.removesuffix(".0")), text)
        if text in _NULLS or (column.values and key(text) in _NO_CODE):
            continue
        if fault := _fault(cell, text, column.type == "INTEGER"):
            faults[cell] = fault
        else:
            values[cell] = text
    return values, faults


def _distinct_keys(names: Collection[str]) -> dict[str, str]:
    """Codes that differ only in case or spacing must be written exactly."""
    keys = [key(name) for name in names]
    return {k: name for k, name in zip(keys, names, strict=True) if keys.count(k) == 1}


def _fault(cell: str, text: str, is_count: bool) -> str | None:
    if is_count and not re.fullmatch(r"[0-9]{1,4}", text):
        return tr("not a number of payments a year, or a word such as monthly")
    if _EXCEL_ERROR.fullmatch(text):
        return tr("a spreadsheet error")
    if "\n" in text:
        return tr("spread over several lines, as if a quote were left open")
    if re.match(NATIVE + r"(\d+-\d\d-|\d.*e\+)", cell):
        return tr("stored as a date or a rounded number, so its text is lost")
    return None


def _meaning_of_m(
    source: Source, found: Found, cells: Mapping[str, int], reading: Reading
) -> dict[str, str]:
    """M is male beside F, and mujer beside H."""
    lines = {key(cell): line for cell, line in cells.items()}
    beside_h, beside_f = (
        bool(lines.keys() & names)
        for names in ({"h", "hombre"}, {"f", "female", "femenino", "fem"})
    )
    in_english = key(found.header) in ("sex", "gender") and not source.options.stated_header
    if "m" in lines and beside_h == beside_f and (beside_h or not in_english):
        advice = source.advice("codes", tr('{{ sex = {{ M = "male" }} }}, or "female",'))
        raise source.fault(
            tr("'M' could be masculino or mujer. {advice}", advice=advice), lines["m"], found.header
        )
    reading.m_is_female = beside_h and not beside_f
    return {"m": "F" if reading.m_is_female else "M"}
