"""Rows under the header that are no data: totals, repeated headers, comments and footers."""

import re
from collections.abc import Sequence

from tarifa.load.readers.source import Row, shown
from tarifa.messages import Message, tr

from .dates import parse_date, parse_period
from .footers import stated_counts
from .numbers import parse_number
from .spellings import key, spelling

TOTAL = r"(?i)^\W*((gran|grand|sub)[ -]?)?(total(es|s)?|sumas?|sum)( |:|$)"
"""In a syntax that DuckDB shares."""

_YEAR = re.compile(r"(19|20)[0-9]{2}(\.0)?")
_NOTE = re.compile(
    r"(fuente|source|notas?|notes?|cifras|fecha de consulta|generado|generated|exported|"
    r"exportado|elaborado|printed|impreso|pagina|page|fin del|end of)\b"  # english
)


def is_total(cell: str) -> bool:
    return bool(re.match(TOTAL, cell))


def why_not_data(
    row: Row, header: Sequence[str], required: Sequence[int], *, last: bool
) -> Message | None:
    """`required` are the positions of the keys. `last` says that no data follows the row."""
    cells = row[1]
    filled = [cell for cell in cells if cell]
    if [key(shown(cell)) for cell in filled] == [key(name) for name in header if name]:
        return tr("a repeated header")
    keys = [cells[n] if n < len(cells) else "" for n in required]
    lacks_a_key = any(not cell or is_total(cell) for cell in keys)
    # A row with every key and a date or a year is a record, whatever it is called.
    is_record = all(keys) and (any(map(parse_date, keys)) or bool(_YEAR.fullmatch(shown(keys[0]))))
    if not is_record and stated_counts(cells):
        return tr("a count of rows")
    if any(map(is_total, filled)) and lacks_a_key and not is_record:
        return tr("a total")
    if not any(char.isalnum() for cell in filled for char in cell):
        return tr("a rule")
    first = filled[0]
    if first.startswith("#") and (len(filled) == 1 or first.startswith("# ")) and " " in first:
        return tr("a comment")
    prose = (
        (" " in first or first.endswith(":"))
        and re.search(r"[^\W\d]{3}", first)
        and not is_value(first)
    )
    if last and prose and (_NOTE.match(spelling(first)) or not any(map(is_value, filled[1:]))):
        return tr("a footer")
    return None


def is_value(cell: str) -> bool:
    return bool(parse_date(cell) or parse_period(cell) or parse_number(cell).readings)
