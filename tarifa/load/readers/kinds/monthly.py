"""Expenses and investments by month. `tarifa.load.ledgers` adds them up to years."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from tarifa.load.file_tables import UNREADABLE
from tarifa.load.inputs import EXPENSE_ENTRIES
from tarifa.load.readers import limits
from tarifa.load.readers.formats.sheet import Sheet, open_sheet
from tarifa.load.readers.source import Reading, Source
from tarifa.load.readers.values.codes import IGNORE
from tarifa.load.readers.values.headers import candidates, count_names
from tarifa.load.readers.values.spellings import spelling
from tarifa.load.readers.values.titles_and_totals import TOTAL
from tarifa.messages import tr
from tarifa.warehouse.declarations import Column, Table
from tarifa.warehouse.sql import Connection, literal, records, scalar

from .listings import read_listing

_MONTHLY_ONLY = {"month", "date", "debit", "credit"}
_SHOWN = 20


def is_monthly(connection: Connection, source: Source, columns: Sequence[Column]) -> bool:
    """A file that is found by its usual name is yearly, unless its settings show otherwise."""
    options = source.options
    if options.accounts or _MONTHLY_ONLY & {*options.columns, *options.values}:
        return True
    if not (options.is_declared or options.stated_header):
        return False
    sheet = _open(connection, source, columns)
    return any(candidates(source, sheet.header, c) for c in columns if c.name in _MONTHLY_ONLY)


def read_monthly(
    connection: Connection, source: Source, table: Table, columns: Sequence[Column]
) -> Reading:
    if source.options.incremental is False:
        raise source.fault(tr("it must give each month's own amounts, not the year's to date."))
    source = source.as_declared()
    sheet = _open(connection, source, columns)
    given = {
        column.name: sheet.header[found[0]]
        for column in columns
        if (found := candidates(source, sheet.header, column))
    }
    _check_columns(sheet, given)
    if "month" in given and not {"year", "date"} & {*given, *source.options.values}:
        # With no year beside it, the column holds months such as 2025-03.
        named = {k: v for k, v in source.options.columns.items() if k != "month"}
        update = {"columns": named | {"date": given["month"]}}
        source = replace(source, options=source.options.model_copy(update=update))
    reading = read_listing(connection, source, table, columns)
    own = f"file = {literal(source.label)}"
    connection.execute(
        f"""update {table} set year = year(date), month = month(date)
        where {own} and date is not null and (year is null or month is null)"""
    )
    for name in given.keys() & {"debit", "credit", "costs"} - source.options.scales.keys():
        signs = f"select min({name}) < 0 and max({name}) <= 0 from {table} where {own}"
        if scalar(connection, signs):
            advice = source.advice(
                "scales", tr("{{ {column} = -1 }}, or 1 if they are all reversals,", column=name)
            )
            raise source.fault(
                tr("its amounts are all negative. {advice}", advice=advice), column=given[name]
            )
    if table is EXPENSE_ENTRIES:
        _map_accounts(connection, source, own, "account" in {*given, *source.options.values})
        _complete_entries(connection, own)
    return reading


def _open(connection: Connection, source: Source, columns: Sequence[Column]) -> Sheet:
    score = partial(count_names, source, columns)
    return open_sheet(connection, source, score, limits.LISTING_BYTES)


def _check_columns(sheet: Sheet, given: Mapping[str, str]) -> None:
    source, sides = sheet.source, given.keys() & {"debit", "credit"}
    if len(sides) == 1:
        (absent,) = {"debit", "credit"} - sides
        advice = source.header_advice(absent)
        raise source.fault(
            tr("it has no {column} column. {advice}", column=absent, advice=advice),
            sheet.header_line,
        )
    if sides and "amount" in given:
        advice = source.advice("ignore", f'"{given["amount"]}"')
        raise source.fault(
            tr("it has debits, credits and an amount too. {advice}", advice=advice),
            sheet.header_line,
        )
    income = given.get("income", "")
    is_net = re.search(r"\bnet(os?)?\b", spelling(income))
    if is_net and "costs" in given and "costs" not in source.options.columns:
        costs = given["costs"]
        advice = source.advice(
            "ignore", tr('"{costs}" if so, or columns = {{ costs = "{costs}" }},', costs=costs)
        )
        raise source.fault(
            tr(
                "is '{income}' already net of '{costs}'? {advice}",
                income=income,
                costs=costs,
                advice=advice,
            ),
            sheet.header_line,
        )


def item_of(account: str, accounts: Mapping[str, str]) -> str | None:
    """That of the account itself, or else of its longest prefix."""
    if account not in accounts and re.fullmatch(r"\d{1,3}(,\d{3})+|\d+\.0", account):
        account = account.removesuffix(".0").replace(",", "")  # formatted as a number
    prefixes = [name for name in accounts if name.endswith("*") and account.startswith(name[:-1])]
    return accounts.get(account) or accounts.get(max(prefixes, key=len, default=""))


def _map_accounts(connection: Connection, source: Source, own: str, has_accounts: bool) -> None:
    accounts, entries = source.options.accounts, EXPENSE_ENTRIES
    if not has_accounts:
        if accounts:
            advice = source.header_advice("account")
            raise source.fault(
                tr("company.toml maps accounts, and no column holds them. {advice}", advice=advice)
            )
        connection.execute(f"update {entries} set item = 'expenses' where {own}")
        return
    found = records(
        connection,
        f"""select account, min(line) as line from {entries} where {own} and account is not null
        group by all order by line""",
    )
    items = {row["account"]: item_of(row["account"], accounts) for row in found}
    if unmapped := [row for row in found if not items[row["account"]]]:
        others = ", ".join(row["account"] for row in unmapped[1:_SHOWN])
        account = unmapped[0]["account"]
        example = tr(
            '{{ "{account}" = "expenses" }}, or "commissions", "ignore" or another item,',
            account=account,
        )
        advice = source.advice("accounts", example)
        cause = (
            tr(
                "account {account} is not mapped, nor are {others}. {advice}",
                account=account,
                others=others,
                advice=advice,
            )
            if others
            else tr("account {account} is not mapped. {advice}", account=account, advice=advice)
        )
        raise source.fault(cause, unmapped[0]["line"])
    for item in set(items.values()):
        listed = ", ".join(literal(account) for account in items if items[account] == item)
        connection.execute(
            f"update {entries} set item = {literal(item)} where {own} and account in ({listed})"
        )


def _complete_entries(connection: Connection, own: str) -> None:
    """Gives each its amount, and lists those that cannot be added up."""
    entries = EXPENSE_ENTRIES
    premiums = f"{own} and item = 'premiums'"  # english
    connection.execute(
        f"""update {entries} set amount = -amount
        where {premiums} and (select sum(amount) < 0 from {entries} where {premiums});
        update {entries}
        set amount = (coalesce(debit, 0) - coalesce(credit, 0)) * if(item = 'premiums', -1, 1)
        where {own} and coalesce(debit, credit) is not null"""
    )
    total = tr("a total, which would count its rows twice; export the ledger without totals")
    for column, reason, where in [
        ("account", tr("a value is required"), "item is null"),
        ("cost_center", tr("an expense needs one"), "item = 'expenses' and cost_center is null"),
        ("account", total, f"regexp_matches(account, {literal(TOTAL)})"),
        ("cost_center", total, f"regexp_matches(cost_center, {literal(TOTAL)})"),
    ]:
        connection.execute(
            f"""insert into {UNREADABLE}
            select {literal(entries)}, file, line, '{column}', {column}, {literal(reason)}
            from {entries} where {own} and {where} and item is distinct from '{IGNORE}'
            and coalesce(year, amount) is not null"""
        )
