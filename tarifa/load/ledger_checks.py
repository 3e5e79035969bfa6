"""What would make a monthly file add up to a wrong year. Each of these stops the close."""

from tarifa.errors import DataError
from tarifa.messages import Later, tr
from tarifa.warehouse.build import Build

from .file_tables import FILES
from .inputs import ACCOUNTS, EXPENSE_ENTRIES, EXPENSES, INVESTMENT_BALANCES, INVESTMENTS

ENTRIES = f"(select * from {EXPENSE_ENTRIES} where item <> 'ignore')"
PLACE = "arg_min(file, (file, line)) as file, arg_min(line, (file, line)) as line"
"""The first row of a group."""

_OVERLAP = f"""
    select year, month, max(file) as other, {PLACE} from {ENTRIES}
    group by year, month, account, cost_center having min(file) <> max(file)"""
_REPEATED_MONTH = f"""
    select year, month, {PLACE} from (
        select year, month, count(*) as copies, {PLACE} from {ENTRIES} where amount <> 0
        group by file, year, month, date, account, cost_center, amount
    ) group by file, year, month having min(copies) > 1 and count(*) > 1"""
_PARENT = f"""
    with sums as (
        select year, account, rtrim(account, '0-. ') as stem, sum(amount) as amount, {PLACE}
        from {ENTRIES} group by year, account
    )
    select parent.account, parent.file, parent.line
    from sums as parent join sums as child on child.year = parent.year
        and child.stem <> parent.stem and starts_with(child.stem, parent.stem)
    where parent.amount <> 0 and not exists (
        from sums as below where below.year = child.year
        and below.stem <> child.stem and starts_with(below.stem, child.stem))
    group by parent.year, parent.account, parent.file, parent.line, parent.amount
    having abs(sum(child.amount) - parent.amount) < 0.05"""
_BOTH = f"""
    select entry.year, yearly.file as other, entry.file, entry.line from {ENTRIES} as entry
    join (
        select distinct year, 'expenses' as item, file from {EXPENSES}
        union select year, item, file from {ACCOUNTS}
    ) as yearly using (year, item)
    union all
    select year, yearly.file, monthly.file, monthly.line
    from {INVESTMENT_BALANCES} as monthly join {INVESTMENTS} as yearly using (year)
    where coalesce(monthly.asset_class = yearly.asset_class, true)"""


def refuse_double_counts(build: Build) -> None:
    _refuse(
        build, _OVERLAP, Later("{other} has this account in month {month} of {year} too. Keep one.")
    )
    _refuse(
        build,
        _REPEATED_MONTH,
        Later("every entry of month {month} of {year} is there more than once. Remove the copies."),
    )
    _refuse(
        build,
        _PARENT,
        Later(
            "account {account} is the sum of the accounts under it, which would count twice. Map "
            'it to "ignore" under `accounts`.'
        ),
    )
    _refuse(
        build,
        _BOTH,
        Later("{other} gives the same figures for the whole of {year}. Remove them from one file."),
    )


def refuse_closing_entries(build: Build, entries: str) -> None:
    """A reserve for claims can be released, so claims are suspect only if they come to 0."""
    _refuse(
        build,
        f"""from (
            select year, month, item, sum(amount) as net,
                arg_min(file, amount) as file, arg_min(line, amount) as line
            from {entries} group by year, month, item
        ) window whole as (partition by year, item)
        qualify net < 0 and if(
            item in ('expenses', 'commissions', 'premiums'),
            -net > sum(greatest(net, 0)) over whole / 2,
            month >= 12 and abs(sum(net) over whole) < 1)""",
        Later(
            "month {month} takes back most of the {item} of {year}, as a closing entry does. "
            "Export the ledger without closing entries, or with them alone in month 13. If every "
            "month is negative, the account is mapped to the wrong item, or its signs are reversed."
        ),
    )


def refuse_mixed_year_end(build: Build, closing: str) -> None:
    """Leaving out such a month 13 would lose its adjustments."""
    _refuse(
        build,
        f"""select year, {PLACE} from {closing} group by year, account, cost_center
        having min(amount) < 0 and max(amount) > 0 or bool_or(debit <> 0 and credit <> 0)""",
        Later(
            "month 13 of {year} holds both adjustments and the entry that closes the year. Export "
            "the ledger without closing entries."
        ),
    )


def refuse_year_to_date(build: Build, rows: str, amount: str, series: str) -> None:
    """Amounts that rise all year, to several times January's, are taken for running totals."""
    company = build.company
    confirmed = [name.lower() for name, options in company.files.items() if options.incremental]
    _refuse(
        build,
        f"""select year, {PLACE} from (
            select year, month, {series} as series, sum({amount}) as net, {PLACE},
                net > lag(net) over (partition by year, series order by month) as rises
            from {rows} where month <= 12 and file not in (
                select file from {FILES} where list_contains(?::varchar[], lower(section)))
            group by year, month, series
        ) group by year, series
        having count(*) filter (rises) >= 10 and arg_max(net, month) > 4 * arg_min(net, month)
            and sum(net) > 4 * arg_max(net, month)""",
        Later(
            "the amounts of {year} grow every month, like totals for the year to date. Export each "
            "month's own amounts. If that is what they are, set incremental = true in the file's "
            "section of company.toml."
        ),
        confirmed,
    )


def _refuse(build: Build, query: str, cause: Later, *parameters: object) -> None:
    for row in build.records(f"from ({query}) order by file, line limit 1", *parameters):
        raise DataError(
            tr(
                "{file}, line {line}: {cause}",
                file=row["file"],
                line=row["line"],
                cause=cause.say(**row),
            )
        )
