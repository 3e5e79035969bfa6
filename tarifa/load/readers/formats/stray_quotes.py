"""Tells a note of several lines from rows that two stray quotes have joined into one cell."""

import re
from collections.abc import Sequence

_VALUE = re.compile(r"\S*\d\S*|[-+$ ]*\d[\d\s.,:/%-]*")
"""A number, a date or an id."""


def joins_rows(lines: Sequence[str], cells: Sequence[str], delimiter: str, width: int) -> bool:
    """Whether one of the later `lines`, which parse as the one row `cells`, is a row itself.

    `width` is that of the row before, or 0.
    """
    first, *later = ([cell.strip('" \r\n') for cell in line.split(delimiter)] for line in lines)
    width = max(2, min(len(cells), width if width > 1 else len(cells)))
    # The line that closes a note in an early column is as wide as a row, but the first is not.
    whole = later if len(first) >= width else later[:-1]
    own = _values(first)
    for row in whole:
        if len(row) >= width and (found := _values(row)) and (found & own or not own):
            return True
    return any(
        _repeats(cells[:position], line, delimiter)
        for position, cell in enumerate(cells)
        for line in cell.splitlines()[1:]
    )


def _values(cells: Sequence[str]) -> set[int]:
    return {position for position, cell in enumerate(cells) if _VALUE.fullmatch(cell.strip())}


def _repeats(before: Sequence[str], line: str, delimiter: str) -> bool:
    """Whether a line inside the quotes starts like the cells before them, as a short row would."""
    cells = line.split(delimiter)
    if len(cells) <= len(before) or not (own := _values(before)):
        return False
    return _values(cells[: len(before)]) == own and (len(own) > 1 or not cells[len(before)])
