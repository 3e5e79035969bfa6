"""A merged cell is stored in its first row and column, and stands for all that it covers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tarifa.load.readers.source import NATIVE, Row


class Merge(NamedTuple):
    lines: range
    positions: range


def filled(
    rows: Iterable[Row],
    merges: Iterable[Merge],
    header: Sequence[str] = (),
    header_line: int = 0,
    copies: set[tuple[int, str]] | None = None,
) -> Iterator[Row]:
    """Each copy that is made under the header is added to `copies`, with its position.

    A row with nothing of its own stays blank, since it only makes the row above taller. Text is
    not copied sideways, since it is then a title or the label of a total.
    """
    starting = defaultdict(list)
    for merge in merges:
        starting[merge.lines.start].append(merge)
    open_: list[tuple[Merge, str]] = []
    for line, cells in rows:
        open_ = [(merge, cell) for merge, cell in open_ if line in merge.lines]
        for merge in starting.get(line, ()):
            open_.append((merge, "".join(cells[merge.positions.start :][:1])))
        if not open_:
            yield line, cells
            continue
        covered = {}
        for merge, cell in open_:
            first = merge.positions.start
            for n in range(
                first, min(merge.positions.stop, max(len(cells), len(header), first + 1))
            ):
                is_named = merge.lines.start > header_line and any(header[n : n + 1])
                if (line, n) != (merge.lines.start, first):
                    covered[n] = cell * (n == first or (is_named and cell.startswith(NATIVE)))
        # Some programs keep what a cell held before it was covered.
        cells = ["" if n in covered else cell for n, cell in enumerate(cells)]
        if any(cells):
            for n, cell in covered.items():
                if cell:
                    cells += [""] * (n + 1 - len(cells))
                    cells[n] = cell
                    if copies is not None and line > header_line:
                        copies.add((n, cell))
        while cells and not cells[-1]:
            cells.pop()
        yield line, cells
