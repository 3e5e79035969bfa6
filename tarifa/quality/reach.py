"""How far each dated input reaches, and whether that is far enough for the valuation date."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from tarifa.errors import DataError
from tarifa.load import inputs
from tarifa.load.context import SETTINGS
from tarifa.load.file_tables import FILES
from tarifa.load.readers.kinds.own_statements import LAST_WORKING_DAY
from tarifa.load.readers.values.dates import month_start
from tarifa.messages import Later, tr
from tarifa.warehouse.build import Build

from .silences import Reach, reach_of
from .tables import REACH

Row = dict[str, Any]

MONTHLY_KINDS = ("policies", "extracts", "movements", "claims", "triangle")
"""Those that a month's reserves rest on. The ledgers count only by whole years."""
_LEDGER_MONTHS = 3
_STILL = timedelta(days=546)
"""Eighteen months at their shortest. No book is taken to have gone so long without an event."""
_DAY = timedelta(days=1)
_FORESEEN = "('maturity', 'expiry')"
"""A file may date these ahead, so they do not show when it was taken."""
_DAYS = {
    "policies": (inputs.POLICIES, "issue_date"),
    "movements": (inputs.MOVEMENTS, "coalesce(reported_date, date)"),
    "claims": (inputs.CLAIMS, "reported"),
}
_ADVICE = {
    "title": Later(
        "{file}: its title says that it stops at {day}, before the valuation date. Export it "
        "again, or correct the title if it is wrong."
    ),
    "events": Later(
        "{file} has no issue, exit or movement after {day}, 18 months or more before the valuation "
        "date, so it is taken to be out of date. Export it again. If it is current, say so in a "
        "line above its header, such as 'As of' and the valuation date, or give it as an extract."
    ),
}


def write_reach(build: Build) -> None:
    with build.step(REACH):
        build.append(REACH, rows := _rows(build))
        for row in rows:
            if row["is_stale"] and (advice := _ADVICE.get(row["series"])) and row["kind"] in _DAYS:
                build.warn(REACH, advice.say(file=row["file"], day=row["reaches"]))


def refuse_stale_files(build: Build) -> None:
    """For a run that nobody asked for, and that would open a new month."""
    stale = [row for row in _rows(build) if row["is_stale"] and row["kind"] in MONTHLY_KINDS]
    if files := ", ".join(sorted({f"{row['file']} ({row['reaches']})" for row in stale})):
        raise DataError(
            tr(
                "These files stop short of {as_of}: {files}. The month will be closed when they "
                "are replaced. If they are complete, close it by hand.",
                as_of=build.company.as_of,
                files=files,
            )
        )


def _rows(build: Build) -> list[Row]:
    rows = [*_listings(build), *_extracts(build), *_triangles(build), *_ledgers(build)]
    as_of = build.company.as_of
    return [row | {"is_stale": (row["current_until"] or as_of) < as_of} for row in rows]


def _row(kind: str, series: str, file: str, reaches: date | None, until: date | None) -> Row:
    return dict(zip(REACH.column_names, (kind, series, file, reaches, until), strict=False))


def _listings(build: Build) -> Iterator[Row]:
    # A lapse is dated when the premium fell due, and is known only after the days of grace.
    grace = int(build.scalar(f"select grace_days from {SETTINGS}"))
    undated = not build.scalar(f"select count(reported_date) from {inputs.MOVEMENTS}")
    exits = f"(select * from {inputs.POLICIES} where coalesce(status, '') not in {_FORESEEN})"
    moves = f"(select * from {inputs.MOVEMENTS} where movement not in {_FORESEEN})"
    book = [
        *_events(build, "policies", "exits", exits, "exit_date", grace),
        *_events(
            build, "movements", "movements", moves, "coalesce(reported_date, date)", grace * undated
        ),
    ]
    as_of, plans = build.company.as_of, build.company.plans.values()
    titles = [row for kind in _DAYS for row in _title(build, kind)]
    is_dated = any(row["kind"] == "policies" for row in titles)
    is_selling = build.count(inputs.TARIFFS) or any(plan.pricing for plan in plans)
    for row in _events(build, "policies", "issues", str(inputs.POLICIES), "issue_date"):
        # Where exits go on after the last sale, the book is closed to new business.
        until = row["current_until"]
        is_closed = not is_selling or (until and any(other["reaches"] > until for other in book))
        yield row | {"current_until": None} if is_closed or is_dated else row
        last = max(other["reaches"] for other in (row, *book))
        judged = [*([] if is_closed else [row]), *book]
        is_found = any((other["current_until"] or as_of) < as_of for other in judged)
        if as_of - last >= _STILL and not (is_dated or is_found):
            yield _row("policies", "events", row["file"], last, last + _STILL - _DAY)
    yield from book
    yield from _events(build, "claims", "reports", str(inputs.CLAIMS), "reported")
    yield from titles


def _title(build: Build, kind: str) -> Iterator[Row]:
    """Each policies file shows a moment, so the oldest counts. Other files may follow each other.

    The titles decide nothing if a file without one goes on after them, or has policies too.
    """
    (table, day), as_of = _DAYS[kind], build.company.as_of
    order = "title_date" if kind == "policies" else "title_date desc"
    files = f"(from {FILES} where kind = '{kind}' and title_date is not null)"
    for row in build.records(f"from {files} order by {order}, file limit 1"):
        said = row["title_date"]
        untitled = f"select max({day}) from {table} anti join {files} using (file)"
        later, is_short = build.scalar(untitled), said + LAST_WORKING_DAY < as_of
        if not later or (is_short if kind == "policies" else later <= said):
            yield _row(kind, "title", row["file"], min(said, as_of), said + LAST_WORKING_DAY)


def _events(
    build: Build, kind: str, series: str, rows: str, day: str, delay: int = 0
) -> Iterator[Row]:
    days = build.connection.execute(
        f"""select {day}, count(*), max(file) from {rows} where {day} is not null
        group by 1 order by 1"""
    ).fetchall()
    found: Reach | None = reach_of([(d, count) for d, count, _ in days], build.company.as_of, delay)
    if found:
        file = [file for d, _, file in days if d <= found.reaches][-1]
        yield _row(kind, series, file, *found)


def _extracts(build: Build) -> Iterator[Row]:
    for row in build.records(
        f"""select book, max(extract_date) as day, arg_max(file, (extract_date, file)) as file
        from {inputs.EXTRACTS} where extract_date <= ? group by book order by book""",
        build.company.as_of,
    ):
        yield _row("extracts", row["book"], row["file"], row["day"], row["day"] + LAST_WORKING_DAY)


def _triangles(build: Build) -> Iterator[Row]:
    """One that is given is out of date once it lacks a whole diagonal."""
    settings = build.company.ibnr.triangles
    for row in build.records(
        f"""select triangle, min(file) as file, max(period_end) as day,
            max(datediff('month', period_start, period_end + 1)) as months
        from {inputs.TRIANGLES} semi join (from {FILES} where kind = 'triangle') using (file)
        where amount is not null group by triangle order by triangle"""
    ):
        name, day = row["triangle"], row["day"]
        is_judged = day and not (name in settings and settings[name].booked is False)
        until = _month_end(day, row["months"]) - _DAY if is_judged else None
        yield _row("triangle", name, row["file"], day and min(day, build.company.as_of), until)


def _ledgers(build: Build) -> Iterator[Row]:
    """The accounts may be a quarter behind. A file that ends with a year may be of whole years."""
    for kind, yearly, monthly in [
        ("expenses", inputs.EXPENSES, inputs.EXPENSE_ENTRIES),
        ("investments", inputs.INVESTMENTS, inputs.INVESTMENT_BALANCES),
        ("accounts", inputs.ACCOUNTS, None),
    ]:
        rows = f"select year, 12 as month, file from {yearly}"
        rows += f" union all select year, least(month, 12), file from {monthly}" * bool(monthly)
        for row in build.records(f"from ({rows}) order by year desc, month desc, file limit 1"):
            day = _month_end(date(row["year"], row["month"], 1), 0)
            until = _month_end(day, _LEDGER_MONTHS + 12 * (day.month == 12))
            yield _row(kind, kind, row["file"], min(day, build.company.as_of), until)


def _month_end(day: date, months_later: int) -> date:
    return month_start(12 * day.year + day.month + months_later) - _DAY
