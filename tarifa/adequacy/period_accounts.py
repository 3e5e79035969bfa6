"""The accounts from the opening date to the valuation date, out of yearly and monthly files."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from tarifa.load import inputs
from tarifa.load.ledger_checks import ENTRIES
from tarifa.load.ledgers import IS_TOTAL, with_closing_entries_marked
from tarifa.messages import Later, joined, listed, tr
from tarifa.warehouse.build import Build, SkipStep

from .tables import EARNINGS

_NEEDED = {
    "premiums": Later("premiums in the accounts"),
    "income": Later("investments"),
    "expenses": Later("allocated expenses"),
}
_WORDS = _NEEDED | {
    "commissions": Later("commissions"),
    "claims": Later("claims"),
    "surrenders": Later("surrenders"),
    "maturities": Later("maturities"),
}
_ITEMS = (*inputs.ACCOUNT_ITEMS, "income", "expenses")
_YEARLY = f"""(
    select year, item, plan, null as cost_center, amount::double as amount, file
    from {inputs.ACCOUNTS}
    union all select year, 'income', null, null, net_income, file from {inputs.INVESTMENTS}
    union all select year, 'expenses', null, cost_center, amount, file from {inputs.EXPENSES})"""
_MONTHLY = f"""(
    select year, month, item, cost_center, amount::double as amount, file
    from {with_closing_entries_marked(ENTRIES)} where not closes
    union all
    select year, month, 'income', null, income - coalesce(costs, 0), file
    from {inputs.INVESTMENT_BALANCES}
    qualify not ({IS_TOTAL} and count(*) over (partition by year, month) > 1))"""


class Amount(NamedTuple):
    item: str
    """An item of the accounts, `income` or `expenses`."""
    plan: str | None
    cost_center: str | None
    amount: float
    taken_as_to_date: bool = False


def period_accounts(build: Build) -> list[Amount]:
    """Both dates end a month. The step is skipped unless the files cover the months between."""
    opening, as_of = build.company.opening_date, build.company.as_of
    amounts: list[Amount] = []
    for year in range(opening.year, as_of.year + 1):
        first = opening.month + 1 if year == opening.year else 1
        months = range(first, (as_of.month if year == as_of.year else 12) + 1)
        if not months:
            continue
        found = {item: _of_item(build, item, year, months) for item in _ITEMS}
        if absent := [words for item, words in _NEEDED.items() if not found[item]]:
            raise SkipStep(
                tr("sources of earnings need {year}'s {items}", year=year, items=joined(absent))
            )
        if lacking := [_WORDS[item] for item in _ITEMS if not found[item]]:
            build.warn(
                EARNINGS,
                tr(
                    "The accounts have no {items} for {year}, taken as 0. If there were any, add "
                    "them, or the sources of earnings will be wrong.",
                    items=listed(lacking),
                    year=year,
                ),
            )
        amounts += [amount for rows in found.values() for amount in rows]
    return amounts


def _of_item(build: Build, item: str, year: int, months: range) -> list[Amount]:
    yearly = build.records(f"from {_YEARLY} where item = ? and year = ? order by all", item, year)
    monthly = build.records(
        f"""select month, file, cost_center, total(amount) as amount from {_MONTHLY}
        where item = ? and year = ? group by all order by all""",
        item,
        year,
    )
    if len(months) == 12:
        # The load has warned of why it left the year out.
        if monthly and not yearly:
            raise SkipStep(
                tr("sources of earnings need {year}'s {items}", year=year, items=str(_WORDS[item]))
            )
    elif monthly:
        if not yearly:
            _require_months(build, item, year, months, monthly)
        return [
            Amount(item, None, row["cost_center"], row["amount"])
            for row in monthly
            if min(row["month"], 12) in months
        ] or [Amount(item, None, None, 0.0)]
    elif yearly:
        _require_to_date(build, yearly[0]["file"], year, months)
    return [
        Amount(item, row["plan"], row["cost_center"], row["amount"], len(months) < 12)
        for row in yearly
    ]


def _require_to_date(build: Build, file: str, year: int, months: range) -> None:
    """A yearly row can stand only for the start of the running year, in a file that ends there."""
    as_of = build.company.as_of
    last = build.scalar(f"select max(year) from {_YEARLY} where file = ?", file)
    if months[0] > 1 or last > year:
        raise SkipStep(
            tr(
                "sources of earnings need months {first} to {last} of {year}, and {file} gives "
                "only the whole year",
                first=months[0],
                last=months[-1],
                year=year,
                file=file,
            )
        )
    build.warn(
        EARNINGS,
        tr(
            "{file}: its figures for {year} are taken to run from 1 January to {as_of}. If they "
            "cover another period, export them again up to that date.",
            file=file,
            year=year,
            as_of=as_of,
        ),
    )


def _require_months(
    build: Build, item: str, year: int, months: range, rows: Sequence[dict[str, Any]]
) -> None:
    """The load checks only whole years."""
    file = rows[0]["file"]
    given = _months_of_balances(build, year) if item == "income" else _months(build, item, year)
    # Without the whole year, month 13's adjustments cannot be told from its closing entries.
    needed = range(1, 13) if 12 in months and rows[-1]["month"] == 13 else months
    if missing := ", ".join(str(month) for month in needed if month not in given):
        raise SkipStep(
            tr(
                "sources of earnings need these months of {year} in full in {file}: {months}",
                year=year,
                file=file,
                months=missing,
            )
        )
    totals = [
        sum(row["amount"] for row in rows if row["month"] == month)
        for month in range(1, months[-1] + 1)
    ]
    section = "investments" if item == "income" else "expenses"
    options = build.company.files.get(section)
    if item in _NEEDED and _is_running_total(totals) and not (options and options.incremental):
        raise SkipStep(
            tr(
                "the amounts of {year} in {file} grow like totals for the year to date. Export "
                "each month's own or, if they are that already, set incremental = true",
                year=year,
                file=file,
            )
        )


def _is_running_total(totals: Sequence[float]) -> bool:
    rises = all(0 < before < after for before, after in pairwise(totals))
    return len(totals) >= 3 and rises and totals[-1] > 0.75 * len(totals) * totals[0]


def _months(build: Build, item: str, year: int) -> set[int]:
    """Every month has expenses and premiums. Another item needs only that its files have it.

    A journal, which has entries on most days, lacks a month that it stops in.
    """
    rows = build.records(
        f"""select month from {inputs.EXPENSE_ENTRIES}
        where year = $2 and (item = $1 or $1 not in ('expenses', 'premiums')
            and file in (select file from {ENTRIES} where item = $1))
        group by month
        qualify month < max(month) over () or max(count(distinct date)) over () <= 10
            or day(max(date)) >= 20""",
        item,
        year,
    )
    return {row["month"] for row in rows}


def _months_of_balances(build: Build, year: int) -> set[int]:
    """A month lacks a class that still held assets at the end of the one before."""
    rows = build.records(
        f"""select month from {inputs.INVESTMENT_BALANCES} where year = $1
        except select month + 1 from {inputs.INVESTMENT_BALANCES} where year = $1
        qualify closing_assets <> 0 and month + 1 is distinct from
            lead(month) over (partition by asset_class order by month)""",
        year,
    )
    return {row["month"] for row in rows}
