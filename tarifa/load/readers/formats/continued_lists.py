"""Whether another sheet of a workbook holds more of the list that is being read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice

from tarifa.load.readers.source import Row, shown
from tarifa.load.readers.values.dates import parse_date
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import key

_SAMPLE = 30
_ALIKE = 0.75
"""The share of a list's columns in which a row must hold what the list does."""

Sample = list[list[str]]


def sample(rows: Iterable[Row]) -> Sample:
    """The first rows that are not blank, without the margin on their left."""
    found = list(islice((cells for _, cells in rows if any(cells)), _SAMPLE))
    wide = [cells for cells in found if sum(map(bool, cells)) > 1]
    margin = min((next(n for n, cell in enumerate(cells) if cell) for cells in wide), default=0)
    return [cells[margin:] for cells in wide]


def repeats_header(header: Sequence[str], other: Sample) -> bool:
    """Whether it has most of the same names, and rows under them."""
    names = {key(name) for name in header if name}
    return any(
        len(names & {key(shown(cell)) for cell in cells}) > max(1, len(names) / 2)
        for cells in other[:-1]
    )


def goes_on_bare(listed: Sample, other: Sample) -> bool:
    """Whether it has rows like those of the list, with no header of their own above them."""
    seen = Counter(shape for cells in listed for shape in _shapes(cells))
    columns = Counter(position for position, _ in seen.elements())
    usual = {position for position, count in columns.items() if 2 * count > len(listed)}
    for cells in other:
        shapes = _shapes(cells)
        alike = [kind for position, kind in shapes & seen.keys() if position in usual]
        if len(alike) >= _ALIKE * len(usual) and set(alike) - {"text"}:
            return True
        if len(shapes) >= _ALIKE * len(usual) and all(kind == "text" for _, kind in shapes):
            return False
    return False


def _shapes(cells: Sequence[str]) -> set[tuple[int, str]]:
    return {
        (n, "number" if parse_number(cell).readings else "date" if parse_date(cell) else "text")
        for n, cell in enumerate(cells)
        if cell
    }
