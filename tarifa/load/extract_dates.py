"""The days on which the extracts were taken, against the valuation date."""

from datetime import date, timedelta
from itertools import groupby

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.warehouse.build import Build

from .context import PLANS, SETTINGS
from .inputs import EXTRACTS
from .readers.kinds.own_statements import LAST_WORKING_DAY
from .readers.kinds.stated_values import date_in_name
from .readers.source import Source

_DATES = f"""
    select book, extract_date, min(file) as file,
        bool_and(coalesce(kind = 'short_term', false)) as is_short_term
    from {EXTRACTS} left join {PLANS} using (plan) where extract_date <= ?
    group by all order by all"""


def is_later(source: Source, as_of: date) -> bool:
    """Whether its name dates it after the month of the valuation date, so it need not be read.

    One of the next month is read, as it may be named for the day on which it was run.
    """
    day = date_in_name(source.path.stem)
    return day is not None and day > as_of + timedelta(days=31)


def check_extract_dates(build: Build) -> None:
    """Each series must reach the valuation date. Observation starts when all of them have begun."""
    company, starts = build.company, []
    books = {
        o.book or name for name, o in company.files.items() if name.lower().startswith("extracts")
    }
    for book, group in groupby(build.records(_DATES, company.as_of), lambda row: row["book"]):
        rows = list(group)
        books.discard(book)
        last, day = rows[-1], rows[-1]["extract_date"]
        if company.as_of - day > LAST_WORKING_DAY:
            raise DataError(
                tr(
                    "The last extract of {book} by {as_of} is {file}, of {day}. Add the one of the "
                    "valuation date, or close at that date. If another section of `files` "
                    "continues this series, give both the same `book`.",
                    book=book,
                    as_of=company.as_of,
                    file=last["file"],
                    day=day,
                )
            )
        if day != company.as_of:
            build.warn(
                EXTRACTS,
                tr(
                    "{file} is of {day}, and stands for the valuation date. If the book changed in "
                    "between, add the extract of the valuation date.",
                    file=last["file"],
                    day=day,
                ),
            )
        starts += [rows[0]["extract_date"]] * (not all(row["is_short_term"] for row in rows))
    for book in sorted(books):
        if not build.scalar(
            f"select count(*) from {EXTRACTS} where extract_date <= ?", company.as_of
        ):
            raise DataError(
                tr(
                    "There is no extract by {as_of}. Add one, or close at a later date.",
                    as_of=company.as_of,
                )
            )
        build.warn(
            EXTRACTS,
            tr(
                "{book} has no extract by {as_of}, so none of its covers is in this close. If it "
                "had any in force by then, add its extract.",
                book=book,
                as_of=company.as_of,
            ),
        )
    observed_from = max(starts) + timedelta(days=1) if starts else None
    build.connection.execute(
        f"update {SETTINGS} set observed_from = greatest(?::date, stated_observed_from)",
        [observed_from],
    )
