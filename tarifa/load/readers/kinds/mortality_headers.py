"""A table's header: the names that it leaves out, and the tables that it puts side by side."""

from dataclasses import dataclass, replace

from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Source, shown
from tarifa.load.readers.values.headers import Found, candidates
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import tr

from .grid import Grid, join_header_rows
from .mortality_ages import ask_for_select_ages
from .mortality_layouts import AGE, Layout, age_columns, layouts
from .mortality_select import select_columns


@dataclass(frozen=True)
class Part:
    """One of the tables that stand side by side, or the only one."""

    header: list[str]
    """As wide as the sheet's, and blank over the other tables."""
    aged: Found
    layouts: list[Layout]
    label: str
    """What stands above it, if that tells it from the others."""

    def rows_of(self, grid: Grid) -> Grid:
        """One table may be shorter than the next."""
        own = [n for n, name in enumerate(self.header) if name]
        others = [n for n, name in enumerate(grid.sheet.header) if name and n not in own]
        rows = [
            (line, cells)
            for line, cells in grid.rows
            if any(cells[n] for n in own) or not any(cells[n] for n in others)
        ]
        return Grid(replace(grid.sheet, header=self.header), grid.reading, rows)


def unnamed_column(source: Source, header: list[str]) -> int | None:
    """That of the ages, if no column is named for them: a blank just before the other names."""
    first = next((n for n, name in enumerate(header) if name), 0)
    is_open = first and "age" not in source.options.columns and not age_columns(source, header)
    return first - 1 if is_open and layouts(source, header) else None


def complete_header(sheet: Sheet) -> list[str]:
    """Names the columns that the header leaves to be understood. Returns any warnings."""
    source = sheet.source
    join_header_rows(sheet, lambda cells: bool(layouts(source, cells)))
    warnings = _name_the_ages(sheet)
    header, ages = sheet.header, candidates(source, sheet.header, AGE)
    if age_columns(source, header) and not parts_of(sheet):
        _name_the_ultimate_rates(sheet)
    if len(ages) == 2 and select_columns(header):
        pairs = (cells[ages[0] : ages[1] + 1] for _, cells in sheet.rows() if cells[ages[1] :])
        if any(pair[-1] and pair[0] != pair[-1] for pair in pairs):
            header[ages[1]] = "attained age"
    return warnings


def _name_the_ages(sheet: Sheet) -> list[str]:
    source, at = sheet.source, unnamed_column(sheet.source, sheet.header)
    if at is None:
        return []
    above = [shown(cell) for _, cells in sheet.titles[-1:] for cell in cells[at : at + 1]]
    if age_columns(source, above):
        sheet.header[at] = above[0]
        return []
    first = next((shown(cells[at]) for _, cells in sheet.rows() if cells[at:]), "")
    if not first[:1].isdecimal() or first.removesuffix(".0") in ("0", "1"):
        cause = tr(
            "no column is named for the ages, and column {position}, which has no name, may only "
            "number the rows. Write 'age' above the ages.",
            position=at + 1,
        )
        raise source.fault(cause, sheet.header_line)
    sheet.header[at] = "age"
    return [
        tr(
            "column {position} has no name, and is read as the ages, from {first}. To confirm it, "
            "write 'age' above it.",
            position=at + 1,
            first=first,
        )
    ]


def _name_the_ultimate_rates(sheet: Sheet) -> None:
    """The last of the years 0, 1, 2 may stand for 2 and later. Only the user knows."""
    source, header = sheet.source, sheet.header
    for n, name in enumerate(header):
        select = select_columns([*header[:n], f"{name}+", *header[n + 1 :]])
        if select and select.ultimate == n > max(select.years):
            if not source.options.select_ages:
                cause = tr(
                    "it has select columns, and none is named as ultimate. If '{last}' does not "
                    "hold the ultimate rates, add them. If it does: {question}",
                    last=name,
                    question=ask_for_select_ages(source),
                )
                raise source.fault(cause, sheet.header_line)
            header[n] += "+"
            return


def parts_of(sheet: Sheet) -> list[Part]:
    """A table with no ages of its own has those of the table before it."""
    source, header = sheet.source, sheet.header
    spans = _spans(source, header)
    if len(age_columns(source, header)) == 1 and len(layouts(source, header)) == 1:
        spans = [range(len(header))]  # what comes again is only a note
    above = [shown(cell) for _, cells in sheet.titles[-1:] for cell in cells]
    labels = [
        " ".join(dict.fromkeys(c for c in above[span.start : span.stop] if c and c not in header))
        for span in spans
    ]
    if not all(labels) or len(labels) == 1:
        labels = [""] * len(spans)
    beside_h = any("h" in spelling(text).split() for text in (*labels, *header))
    parts, ages = [], age_columns(source, header)[:1]
    for span, label in zip(spans, labels, strict=True):
        own = [name if n in span else "" for n, name in enumerate(header)]
        ages = age_columns(source, own)[:1] or ages
        own = [header[n] if n in ages else name for n, name in enumerate(own)]
        found = [
            replace(each, sex=_sex(each, label, beside_h=beside_h)) if len(spans) > 1 else each
            for each in layouts(source, own)
        ]
        if ages and found:
            parts.append(Part(own, Found(AGE, ages[0], header[ages[0]]), found, label))
    # As within one table, rates are preferred to survivors, unless they are of different lives.
    best = min((part.layouts[0].quantity for part in parts), key="qlp".index, default="q")
    return [p for p in parts if p.layouts[0].quantity == best or p.label or p.layouts[0].sex]


def _sex(layout: Layout, label: str, *, beside_h: bool) -> str | None:
    sexes = (Layout.sex_of(text, m_is_female=beside_h) for text in (layout.name, label))
    return next(filter(None, sexes), None)


def _spans(source: Source, header: list[str]) -> list[range]:
    """Another table starts where a name comes again, or at the gap before a second age."""
    if select_columns(header):
        return [range(len(header))]
    ages = candidates(source, header, AGE)
    names = [AGE.name if n in ages else name for n, name in enumerate(header)]
    starts = [0]
    for n, name in enumerate(names):
        before = names[starts[-1] : n]
        if name and name in before:
            gaps = [k for k in range(starts[-1] + before.index(name), n) if not names[k]]
            starts.append(gaps[-1] if gaps and n in ages else n)
    return [range(a, b) for a, b in zip(starts, [*starts[1:], len(header)], strict=True)]
