"""A listing is held to what it says of itself, in its title, its footers and its later headers.

Only the number, date or code that was understood is shown, since the rest may be about a person.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from tarifa.errors import DataError
from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Reading, Row, Source, shown
from tarifa.load.readers.storing import select_columns
from tarifa.load.readers.values.dates import parse_date
from tarifa.load.readers.values.footers import database_error, stated_counts
from tarifa.load.readers.values.headers import Found
from tarifa.load.readers.values.spellings import key
from tarifa.load.readers.values.title_dates import cut_off_dates
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection, records, scalar

LAST_WORKING_DAY = timedelta(days=4)
"""How far from the day that it stands for a file may have been cut off."""


@dataclass
class DatedReading(Reading):
    title_date: date | None = None
    """The latest day at which its title says that it was cut off."""


@dataclass
class Furniture:
    """The rows under the header that are no data but say something of it, in the file's order."""

    totals: list[Row] = field(default_factory=list)
    headers: list[int] = field(default_factory=list)
    counts: dict[int, list[int]] = field(default_factory=dict)
    """By line, the ways to read its count of rows."""


def dated_reading(sheet: Sheet) -> DatedReading:
    days = cut_off_dates(sheet.titles, sheet.source.options.date_order)
    return DatedReading(**vars(sheet.reading()), title_date=max(days, default=None))


def check_extract_title(sheet: Sheet, taken: date | None) -> None:
    """`taken` is the extract's date, as its name, its rows or the settings give it."""
    order = sheet.source.options.date_order
    said = [(day, row[0]) for row in sheet.titles for day in cut_off_dates([row], order)]
    if taken and said and all(abs(day - taken) > LAST_WORKING_DAY for day, _ in said):
        day, line = max(said)
        cause = tr(
            "its title says that it is of {day}, but it is given as the extract of {taken}. Export "
            "that month again, or correct whichever date is wrong.",
            day=day,
            taken=taken,
        )
        raise sheet.source.fault(cause, line)


def refuse_database_errors(source: Source, rows: Sequence[Row]) -> None:
    """A row with a date is a record, whatever its first cell says."""
    errors = [
        (line, code)
        for line, cells in rows
        if (code := database_error(cells)) is not None and not any(map(parse_date, cells))
    ]
    if errors:
        line, code = next((error for error in errors if error[1]), errors[0])
        cause = tr(
            "the database reported an error here{code}, so the export stopped before its end. "
            "Export it again.",
            code=f" ({code})" if code else "",
        )
        raise source.fault(cause, line)


def refuse_other_headers(sheet: Sheet, rows: Sequence[Row]) -> None:
    """Under a header in another order, the values would be read as those of other columns."""
    own = _names(sheet.header)
    for line, cells in rows:
        names = _names(cells)
        shared = set(names.values()) & set(own.values())
        is_like = names != own and len(shared) >= max(2, len(names) / 2)
        if is_like and not any(map(parse_date, cells)):  # a header has no dates
            cause = tr(
                "a second header starts here, whose columns are not those of the first, or not in "
                "the same order. Put each export in a file of its own."
            )
            raise sheet.source.fault(cause, line)


def _names(cells: Sequence[str]) -> dict[int, str]:
    return {position: key(shown(cell)) for position, cell in enumerate(cells) if cell}


def check_counts(connection: Connection, sheet: Sheet, furniture: Furniture) -> None:
    """A count is of the rows in `cells` since the start, or since an earlier count or header."""
    whole = {line: stated_counts(cells, in_title=True) for line, cells in sheet.titles}
    if not (furniture.counts or any(whole.values())):
        return
    marks = sorted([*furniture.counts, *furniture.headers])
    parts = f"select part, count(*) from {_parts(marks)} group by part"
    sizes = dict(connection.execute(parts).fetchall())
    starts, above = {0}, 0
    for part, line in enumerate(marks):
        above += sizes.get(part, 0)
        counts = furniture.counts.get(line)
        if counts and not any(above - count in starts for count in counts):
            raise _miscounted(sheet.source, line, counts[0], above)
        starts.add(above)
    rows = scalar(connection, "select count(*) from cells")
    for line, counts in whole.items():
        if counts and rows not in counts:
            raise _miscounted(sheet.source, line, counts[0], rows)


def _miscounted(source: Source, line: int, stated: int, found: int) -> DataError:
    cause = tr(
        "this line counts {stated:,} rows, but there are {found:,}. Export the file again, or "
        "remove the line if it counts something else.",
        stated=stated,
        found=found,
    )
    return source.fault(cause, line)


def refuse_repeated_export(
    connection: Connection, source: Source, found: Sequence[Found], headers: Sequence[int]
) -> None:
    """A new page has new rows. A part of `cells` that repeats most of an earlier one is no page."""
    if not headers:
        return
    values = ", ".join(f"c{item.position}" for item in found)
    for row in records(
        connection,
        f"""with parts as (select distinct part, hash({values}) as cells from {_parts(headers)}),
        firsts as (select *, min(part) over (partition by cells) as first from parts)
        select part, count(*) as repeats from firsts
        join (select part as first, count(*) as size from parts group by part) using (first)
        where part > first group by part, first, size having 2 * repeats > size
        order by part limit 1""",
    ):
        cause = tr(
            "the header comes again here, and {rows:,} of the rows under it repeat earlier ones, "
            "so they would count twice. Keep one copy of the export.",
            rows=row["repeats"],
        )
        raise source.fault(cause, headers[row["part"] - 1])


def _parts(marks: Sequence[int]) -> str:
    """`cells`, with the number of these lines that are above each row as `part`."""
    starts = select_columns({"start": [0, *marks], "part": list(range(len(marks) + 1))})
    return f"""cells asof join (select start::bigint as start, part::int as part from ({starts}))
        as starts on line >= start"""
