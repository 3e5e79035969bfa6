"""Text whose columns are set apart by spaces, as the Human Mortality Database prints them."""

import re
from collections import Counter
from dataclasses import replace

from tarifa.load.readers import limits
from tarifa.load.readers.source import Row
from tarifa.messages import tr

from .delimited import refuse_long_cells, text_lines, tidy
from .sheet import Score, Sheet

_WORD, _PHRASE = re.compile(r"\S+"), re.compile(r"\S+(?: \S+)*")
_Cells = list[re.Match[str]]


def aligned_sheet(text: Sheet, score: Score) -> Sheet | None:
    """The same file cut at its spaces, if that gives it a better header."""
    source = text.source
    if not text.scan or source.options.stated_header:
        return None
    lines = [line.expandtabs().rstrip() for line in text_lines(source, text.scan.encoding)]
    words = [list(_WORD.finditer(line)) for line in lines]
    widths = Counter(len(row) for row in words if row and row[0][0][0].isdigit())
    best: tuple[tuple[int, int], int, _Cells] = ((text.score, len(lines)), 0, [])
    for number, line in enumerate(lines[: limits.TITLE_ROWS + 1]):
        for names in (list(_PHRASE.finditer(line)), words[number]):
            if widths[len(names)] and len(names) <= limits.COLUMNS:
                rank = (score([name[0] for name in names]), widths[len(names)])
                if rank > best[0]:
                    best = rank, number + 1, names
    (points, _), header_line, header = best
    if points <= text.score:
        return None
    # A row with blanks can be placed only if the full rows show that the columns line up.
    full = [row for row in words[header_line:] if len(row) == len(header) and row[0][0].isdigit()]
    lined_up = all(_places(row, header) == list(range(len(header))) for row in full)
    rows: list[Row] = []
    misfits: dict[int, str] = {}
    for number, row in enumerate(words, start=1):
        cells = [tidy(cell[0]) for cell in (header if number == header_line else row)]
        if number > header_line and row and len(row) != len(header):
            is_prose = not cells[0][:1].isdigit()
            if lined_up and not is_prose and (places := _places(row, header)):
                placed = dict(zip(places, cells, strict=True))
                cells = [placed.get(n, "") for n in range(len(header))]
            else:
                misfits[number] = tr(
                    "its {found} values do not line up under the {width} columns. Put each under "
                    "its column's name, or save the file as CSV",
                    found=len(row),
                    width=len(header),
                )
                cells = [" ".join(cells)] if is_prose else cells
        refuse_long_cells(source, (number, cells))
        rows.append((number, cells))
    return replace(
        text,
        every_row=lambda: iter(rows),
        layout=tr(
            "{encoding} text aligned by spaces", encoding=text.scan.encoding.removesuffix("-sig")
        ),
        delimiter=None,
        broken=set(),
        misfits=misfits,
        score=points,
        header_line=header_line,
        header=rows[header_line - 1][1],
        titles=[row for row in rows[: header_line - 1] if any(row[1])],
    )


def _places(row: _Cells, header: _Cells) -> list[int]:
    """The column of each value, or none unless each lies under one name of its own."""
    under = [
        [
            n
            for n, name in enumerate(header)
            if name.start() < cell.end() and cell.start() < name.end()
        ]
        for cell in row
    ]
    places = [found[0] for found in under if len(found) == 1]
    return places if len(set(places)) == len(row) else []
