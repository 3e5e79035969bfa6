"""Cumulative triangles, wide or long, with each cell placed in the calendar."""

import re
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

from tarifa.errors import DataError
from tarifa.schema.inputs import TRIANGLES
from tarifa.warehouse.sql import Connection, identifier, records

from .source import Reading, Source
from .text import read_header
from .typed import read_typed

_FORMS = {
    "year": r"(\d{4})",
    "quarter": r"(\d{4})[- ]?[Qq]([1-4])",
    "month": r"(\d{4})-?(0[1-9]|1[0-2])",
    "date": r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)",
    "number": r"\d{1,3}",
}


def read_triangle(connection: Connection, source: Source) -> Reading:
    header = read_header(source)
    origin, development, amount, premium = TRIANGLES.columns[1:5]
    periods = [name for name in header if name.isascii() and name.isdigit()]
    if periods and "development" not in header:
        columns = [replace(amount, name=period) for period in periods]
        query = " union all ".join(
            f"select file, line, origin, premium, {int(period)} as development, "
            f"{identifier(period)} as amount from typed"
            for period in periods
        )
    else:
        columns, query = [development, replace(amount, required=True)], "from typed"
    reading = read_typed(connection, source, TRIANGLES, [origin, *columns, premium])
    connection.execute(
        f"insert into {TRIANGLES} by name select ? as triangle, * from ({query})", [source.name]
    )
    _date_cells(connection, source)
    return reading


def month_start(month: int) -> date:
    """From a count of months since the year 0."""
    return date(month // 12, month % 12 + 1, 1)


def _date_cells(connection: Connection, source: Source) -> None:
    cells = records(
        connection,
        f"select line, origin, development from {TRIANGLES} "
        "where file = ? and origin is not null and development is not null order by line",
        source.label,
    )
    if not cells:
        return
    starts, months = _origins(source, {cell["origin"]: cell["line"] for cell in reversed(cells)})
    lags = _lags(source, sorted({cell["development"] for cell in cells}), months)
    if not starts:
        return
    periods = [
        (origin, development, start + lag * months)
        for origin, start in starts.items()
        for development, lag in lags.items()
    ]
    connection.execute(
        f"""update {TRIANGLES} as cell set period_start = first_day, period_end = last_day
        from (select unnest(?) as origin, unnest(?) as development,
            unnest(?) as first_day, unnest(?) as last_day) as dated
        where cell.file = ? and cell.origin = dated.origin
            and cell.development = dated.development""",
        [
            [origin for origin, _, _ in periods],
            [development for _, development, _ in periods],
            [month_start(month) for _, _, month in periods],
            [month_start(month + months) - timedelta(days=1) for _, _, month in periods],
            source.label,
        ],
    )


def _origins(source: Source, lines: dict[str, int]) -> tuple[dict[str, int], int]:
    """Each origin's first month, and the months in a period. Numbered origins have neither."""
    labels = sorted(lines, key=lines.__getitem__)
    form = next((name for name, shape in _FORMS.items() if re.fullmatch(shape, labels[0])), "year")
    parts = {}
    for label in labels:
        match = re.fullmatch(_FORMS[form], label)
        if match is None or (match.groups() and not 1800 <= int(match[1]) <= 2200):
            raise DataError(
                f"{source.label}, line {lines[label]}: origin '{label}' is not a period. Write "
                "all the origins in one way, such as 2024, 2024Q3, 2024-07 or 1, and no totals."
            )
        parts[label] = [int(part) for part in match.groups()]
    if form == "number":
        return {}, 0
    if form == "year":
        return {label: 12 * year for label, (year,) in parts.items()}, 12
    if form == "quarter":
        return {label: 12 * year + 3 * quarter - 3 for label, (year, quarter) in parts.items()}, 3
    starts = {label: 12 * part[0] + part[1] - 1 for label, part in parts.items()}
    if form == "month":
        return starts, 1
    months = min((b - a for a, b in pairwise(sorted(set(starts.values())))), default=12)
    # A date is the period's first day if it is the 1st, and otherwise in its last month.
    back = {label: 0 if part[2] == 1 else months - 1 for label, part in parts.items()}
    return {label: start - back[label] for label, start in starts.items()}, months


def _lags(source: Source, developments: list[int], months: int) -> dict[int, int]:
    """Development counts periods from 0 or 1, or months (12, 24, ... for yearly origins)."""
    first, count = developments[0], len(developments)
    step = 1 if first in (0, 1) else months or first
    if first not in (0, step) or developments != list(range(first, first + step * count, step)):
        raise DataError(
            f"{source.label}: its development periods are {', '.join(map(str, developments))}. "
            "They must run 1, 2, 3, ... with no gaps, each as long as an origin period."
        )
    return {development: lag for lag, development in enumerate(developments)}
