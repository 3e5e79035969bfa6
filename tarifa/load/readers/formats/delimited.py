"""The rows of a text file, with the line on which each starts."""

import csv
from collections import deque
from collections.abc import Iterator
from itertools import islice

from tarifa.load.readers import limits
from tarifa.load.readers.source import NATIVE, Row, Source
from tarifa.messages import Later, tr

from .stray_quotes import joins_rows

DELIMITERS = {
    ",": Later("{encoding} text with commas"),
    ";": Later("{encoding} text with semicolons"),
    "\t": Later("{encoding} text with tabs"),
    "|": Later("{encoding} text with bars"),
}
"""Each with the description of a file that uses it."""

_INVISIBLE = " \t\r\n\xa0\u200b\u200e\u200f\u202f\u3000\ufeff\x1a"


def tidy(cell: str) -> str:
    """Without padding, or the `="..."` that keeps a spreadsheet from changing an id."""
    cell = cell.strip(_INVISIBLE)
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') and len(cell) > 2 else cell


def text_rows(
    source: Source, encoding: str, delimiter: str, broken: set[int], line: int = 1
) -> Iterator[Row]:
    """From `line` on. One whose quotes do not pair, or pair with another row's, is read alone and
    added to `broken`, or it would swallow the lines after it."""
    lines = islice(text_lines(source, encoding), line - 1, None)
    again, taken = deque[str](), list[str]()

    def feed() -> Iterator[str]:
        while (text := again.popleft() if again else next(lines, None)) is not None:
            taken.append(text)
            yield text

    def parser() -> Iterator[list[str]]:
        return csv.reader(feed(), delimiter=delimiter, strict=True, skipinitialspace=True)

    reader, width = parser(), 0
    while True:
        try:
            cells: list[str] | None = next(reader)
        except StopIteration:
            return
        except csv.Error:
            cells = None
        if cells is None or (len(taken) > 1 and joins_rows(taken, cells, delimiter, width)):
            refuse_long_cells(source, (line, taken[0].split(delimiter)))
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            cells, reader = _alone(taken[0], delimiter, line, broken), parser()
        if len(cells) > limits.COLUMNS:
            raise source.fault(
                tr("it has over {limit:,} columns, which is the limit.", limit=limits.COLUMNS), line
            )
        if sum(map(len, taken)) > limits.CELL_CHARACTERS:
            refuse_long_cells(source, (line, cells))
        yield line, [tidy(cell) for cell in cells]
        line, width = line + len(taken), len(cells) or width
        taken.clear()


def refuse_long_cells(source: Source, row: Row) -> None:
    if any(len(cell) > limits.CELL_CHARACTERS for cell in row[1]):
        cause = tr(
            "a cell has over {limit:,} characters, which is the limit.",
            limit=limits.CELL_CHARACTERS,
        )
        raise source.fault(cause, row[0])


def _alone(text: str, delimiter: str, line: int, broken: set[int]) -> list[str]:
    """Padding after a closing quote is the one fault that leaves the cells certain."""
    padded = text.rstrip()
    while f'" {delimiter}' in padded or '"  ' in padded:
        padded = padded.replace(f'" {delimiter}', f'"{delimiter}').replace('"  ', '" ')
    try:
        return next(csv.reader([padded], delimiter=delimiter, strict=True, skipinitialspace=True))
    except csv.Error:
        broken.add(line)
        return [cell.strip('"') for cell in text.rstrip().split(delimiter)]


def text_lines(source: Source, encoding: str) -> Iterator[str]:
    # Undecodable bytes are let through, so that their line can be named.
    with source.path.open(encoding=encoding, errors="replace", newline="") as file:
        for line, text in enumerate(iter(lambda: file.readline(limits.LINE_CHARACTERS), ""), 1):
            if len(text) == limits.LINE_CHARACTERS:
                raise source.fault(
                    tr("it passes the limit of {limit:,} characters.", limit=len(text)), line
                )
            if "\0" in text or NATIVE in text:
                raise source.fault(
                    tr("it holds control bytes, so it is damaged or is not text."), line
                )
            if "\ufffd" in text and encoding != "utf-8-sig":
                advice = source.advice("encoding", tr('"cp850", or whatever it is,'))
                raise source.fault(
                    tr("this is not {encoding} text. {advice}", encoding=encoding, advice=advice),
                    line,
                )
            yield text
