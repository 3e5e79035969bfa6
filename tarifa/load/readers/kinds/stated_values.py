"""Columns that have one value in a whole file, which the settings or the file's name give."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from tarifa.errors import suggestion
from tarifa.load.readers.source import Source
from tarifa.load.readers.values.dates import month_end, parse_period
from tarifa.load.readers.values.headers import candidates
from tarifa.messages import tr
from tarifa.warehouse.declarations import Column
from tarifa.warehouse.sql import Connection, literal, scalar

_YEAR = "((?:19|20)[0-9]{2})"
_YEAR_FIRST = re.compile(rf"(?<![0-9]){_YEAR}[-_. ]?([01][0-9])(?:[-_. ]?([0-3][0-9]))?(?![0-9])")
_DAY_FIRST = re.compile(rf"(?<![0-9])(2[89]|3[01])[-_. ]?([01][0-9])[-_. ]?{_YEAR}(?![0-9])")
_MONTH_FIRST = re.compile(rf"(?<![0-9])(?<![0-9][-_. ])([01][0-9])[-_. ]?{_YEAR}(?![-_. ]?[0-9])")
_NAMED_MONTH = re.compile(rf"([^\W\d_]{{3,}})[-_. ]?{_YEAR}(?![0-9])")


def stated_values(
    connection: Connection, source: Source, columns: Sequence[Column], header: Sequence[str]
) -> dict[str, str]:
    """SQL for each such column."""
    known, values = {column.name: column for column in columns}, dict(source.options.values)
    dated = known.get("extract_date")
    if dated and dated.name not in values and not candidates(source, header, dated):
        if not (day := date_in_name(source.path.stem)):
            if source.options.query:
                raise source.fault(tr("select the extract's date too, as a column `extract_date`."))
            advice = source.advice("values", "{ extract_date = 2024-12-31 }")
            raise source.fault(
                tr(
                    "neither its name nor a column gives the extract's date. Put it in the name, "
                    "as 202412 or 2024-12-31. Or: {advice}",
                    advice=advice,
                )
            )
        values[dated.name] = day.isoformat()
    found = {}
    for name, value in values.items():
        if name not in known:
            raise source.fault(
                tr(
                    "company.toml gives a value of '{name}', which is no column of its kind; "
                    "{hint}",
                    name=name,
                    hint=suggestion(name, known),
                )
            )
        if candidates(source, header, known[name]):
            raise source.fault(
                tr(
                    "company.toml gives a value of '{name}', and the file has that column too. "
                    "Remove the value, or list the column under `ignore`.",
                    name=name,
                )
            )
        found[name] = f"try_cast({literal(value)} as {known[name].type})"
        if scalar(connection, f"select {found[name]} is null"):
            raise source.fault(
                tr(
                    "company.toml gives {name} the value '{value}', which is no date.",
                    name=name,
                    value=value,
                )
                if known[name].type == "DATE"
                else tr(
                    "company.toml gives {name} the value '{value}', which is no number.",
                    name=name,
                    value=value,
                )
            )
    return found


def date_in_name(name: str) -> date | None:
    """A month stands for its last day. A name that holds two dates gives neither."""
    found = set()
    parts = [*_YEAR_FIRST.findall(name), *(each[::-1] for each in _DAY_FIRST.findall(name))]
    parts += [(year, month, "") for month, year in _MONTH_FIRST.findall(name)]
    for year, month, day in parts:
        with suppress(ValueError):
            last = month_end(int(year), int(month))
            found.add(last.replace(day=int(day)) if day else last)
    for month, year in _NAMED_MONTH.findall(name):
        if (period := parse_period(f"{month} {year}")) and period[2] == "month":
            found.add(month_end(*period[:2]))
    return found.pop() if len(found) == 1 else None
