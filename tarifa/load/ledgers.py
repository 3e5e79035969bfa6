"""Monthly ledgers and balances, added up to the years that the studies use.

A year's row keeps the file and line of its first entry.
"""

from collections.abc import Collection

from tarifa.messages import tr
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table

from .conditions import declared_conditions
from .file_tables import UNREADABLE
from .inputs import ACCOUNTS, EXPENSE_ENTRIES, EXPENSES, INVESTMENT_BALANCES, INVESTMENTS
from .ledger_checks import (
    ENTRIES,
    PLACE,
    refuse_closing_entries,
    refuse_double_counts,
    refuse_mixed_year_end,
    refuse_year_to_date,
)

IS_TOTAL = "coalesce(lower(asset_class), 'total') = 'total'"
_YEAR = frozenset(range(1, 13))
_UNCHAINED = 1e-6
"""The share of a balance, beyond one unit, by which the next month may open apart from it."""


def roll_up_ledgers(build: Build) -> None:
    """Files with a bad row are left for the quality gates, which name it and stop the close."""
    tables = [table for table in (EXPENSE_ENTRIES, INVESTMENT_BALANCES) if build.count(table)]
    if not tables or any(_has_bad_rows(build, table) for table in tables):
        return
    refuse_double_counts(build)
    _roll_up_entries(build)
    _roll_up_balances(build)


def _has_bad_rows(build: Build, table: Table) -> bool:
    queries = [f"select * from {UNREADABLE} where table_name = '{table}'"]
    queries += [f"select * from {c.source} where {c.where}" for c in declared_conditions(table)]
    any_found = " or ".join(f"exists ({query})" for query in queries)
    return bool(build.scalar(f"with checked as (from {table}) select {any_found}"))


def with_closing_entries_marked(entries: str) -> str:
    """An account's month 13 is its closing entry if it brings the year to 0."""
    return f"""(select *, month = 13 and abs(sum(amount) over own) < 0.05 and abs(
            sum(amount) filter (month = 13) over own) >= 0.05 as closes
        from {entries} window own as (partition by year, item, account))"""


def _roll_up_entries(build: Build) -> None:
    whole = ", ".join(f"'{year} {item}'" for year, item in _whole_years(build)) or "null"
    of_whole_years = f"(select * from {ENTRIES} where year || ' ' || item in ({whole}))"
    marked = with_closing_entries_marked(of_whole_years)
    entries = f"(select * from {marked} where not closes)"
    refuse_mixed_year_end(build, f"(select * from {marked} where closes)")
    refuse_closing_entries(build, entries)
    for series in ("item", "(item, file)"):
        refuse_year_to_date(build, entries, "amount", series)
    for row in build.records(
        f"""select year, closes, sum(amount) as amount, min(file) as file from {marked}
        where month = 13 group by year, closes order by all"""
    ):
        year, file = row["year"], row["file"]
        if row["closes"]:
            build.warn(
                EXPENSES,
                tr(
                    "{file}: month 13 of {year} closes the year, and is left out. Check that it "
                    "holds no adjustments.",
                    file=file,
                    year=year,
                ),
            )
        else:
            build.warn(
                EXPENSES,
                tr(
                    "{file}: month 13 of {year} counts as adjustments to that year. If they are "
                    "closing entries, export the ledger without them.",
                    file=file,
                    year=year,
                ),
                at_stake=abs(float(row["amount"])),
            )
    _warn_of_thin_months(build, entries)
    build.connection.execute(
        f"""insert into {EXPENSES} by name
        select year, cost_center, sum(amount) as amount, {PLACE} from {entries}
        where item = 'expenses' group by year, cost_center order by all;
        insert into {ACCOUNTS} by name
        select year, item, sum(amount) as amount, {PLACE} from {entries}
        where item <> 'expenses' group by year, item order by all"""
    )


def _whole_years(build: Build) -> list[tuple[int, str]]:
    """Every month has expenses. Another item, such as claims, needs only that its files do."""
    found = []
    for row in build.records(
        f"""select year, item, list(distinct month) as months, min(file) as file
        from (select distinct file, item from {ENTRIES}) as given
        join (select distinct file, year, month, item as own from {EXPENSE_ENTRIES}) using (file)
        where (item <> 'expenses' or own = item)
        and (year, item) in (select (year, item) from {ENTRIES})
        group by year, item order by year, item"""
    ):
        if _is_whole(build, EXPENSES, row["file"], row["year"], row["months"]):
            found.append((row["year"], row["item"]))
    # A journal, which has entries on most days, can also stop or start within a month.
    for row in build.records(
        f"""select year, min(date) as first, max(date) as last, min(file) as file
        from {EXPENSE_ENTRIES} group by year having count(distinct date) > 120
        and (last < make_date(year, 12, 20) or first > make_date(year, 1, 12))"""
    ):
        if any(year == row["year"] for year, _ in found):
            found = [each for each in found if each[0] != row["year"]]
            build.warn(
                EXPENSES,
                tr(
                    "{file}: {year} is left out, as its entries run only from {first} to {last}. "
                    "To use it, export the whole year.",
                    file=row["file"],
                    year=row["year"],
                    first=row["first"],
                    last=row["last"],
                ),
            )
    return found


def _is_whole(build: Build, table: Table, file: str, year: int, months: Collection[int]) -> bool:
    """A year that has not ended by the valuation date is left out with no warning."""
    missing, as_of = sorted(_YEAR - {*months}), build.company.as_of
    if missing and (year, 12, 31) <= (as_of.year, as_of.month, as_of.day):
        listed = ", ".join(map(str, missing))
        build.warn(
            table,
            tr(
                "{file}: {year} is left out, as it lacks these months: {months}. To use it, add "
                "them.",
                file=file,
                year=year,
                months=listed,
            ),
        )
    return not missing


def _warn_of_thin_months(build: Build, entries: str) -> None:
    """One cost centre's month can be lost while the others' are there."""
    for row in build.records(
        f"""select year, if(item = 'expenses', cost_center, item) as name, min(file) as file,
            list(distinct month) as months
        from {entries} where item in ('expenses', 'commissions', 'premiums')
        group by year, name order by year, name"""
    ):
        if listed := ", ".join(map(str, sorted(_YEAR - {*row["months"]}))):
            build.warn(
                EXPENSES,
                tr(
                    "{file}: {name} has no entries in these months of {year}, which count as 0: "
                    "{months}. Check that the export is whole.",
                    file=row["file"],
                    name=row["name"],
                    year=row["year"],
                    months=listed,
                ),
            )


def _roll_up_balances(build: Build) -> None:
    balances = f"""(select *, lag(closing_assets) over own as closed_before,
            12 * year + month - lag(12 * year + month) over own as step
        from {INVESTMENT_BALANCES} window own as (partition by asset_class order by year, month))"""
    for row in build.records(
        f"""select *, count(*) over () as months from {balances} where step = 1
        and abs(opening_assets - closed_before) > 1 + {_UNCHAINED} * closed_before
        order by year, month, line limit 1"""
    ):
        build.warn(
            INVESTMENTS,
            tr(
                "{file}: line {line} opens at {opening:,.2f}, but the month before closed at "
                "{closed:,.2f}. Months that do not chain: {months}. Check those balances.",
                file=row["file"],
                line=row["line"],
                opening=row["opening_assets"],
                closed=row["closed_before"],
                months=row["months"],
            ),
        )
    whole = ", ".join(map(str, _whole_years_of_balances(build))) or "null"
    rows = f"(select * from {INVESTMENT_BALANCES} where year in ({whole}))"
    refuse_year_to_date(build, rows, "income", "null")
    build.connection.execute(
        f"""insert into {INVESTMENTS} by name
        select year, asset_class, arg_min(opening_assets, month) as opening_assets,
            arg_max(closing_assets, month) as closing_assets,
            total(income - coalesce(costs, 0)) as net_income, {PLACE}
        from {rows} group by year, asset_class order by all"""
    )
    # The gates refuse a total that is not the sum of the classes.
    equal = " and ".join(
        f"abs({name} - sum({name}) filter (not {IS_TOTAL}) over (partition by year)) <= 12"
        for name in ("opening_assets", "closing_assets", "net_income")
    )
    build.connection.execute(
        f"""delete from {INVESTMENTS} where (file, line) in (
            select (file, line) from {INVESTMENTS} where year in ({whole})
            qualify {IS_TOTAL} and {equal})"""
    )


def _whole_years_of_balances(build: Build) -> list[int]:
    """A class needs no rows before it opens at 0, or after it closes at 0."""
    rows = build.records(
        f"""select year, month, asset_class, opening_assets, closing_assets, file
        from {INVESTMENT_BALANCES} order by year, month"""
    )
    months: dict[int, set[int]] = {}
    for row in rows:
        months.setdefault(row["year"], set()).add(row["month"])
    for name in {row["asset_class"] for row in rows}:
        own = {(row["year"], row["month"]): row for row in rows if row["asset_class"] == name}
        held = next(iter(own.values()))["opening_assets"]
        for year in months:
            for month in sorted(_YEAR):
                if (year, month) in own:
                    held = own[year, month]["closing_assets"]
                # As in a yearly file, a class may be in some years and not in others.
                elif held and min(own)[0] <= year <= max(own)[0]:
                    months[year].discard(month)
    files = {row["year"]: row["file"] for row in rows}
    return [y for y in months if _is_whole(build, INVESTMENTS, files[y], y, months[y])]
