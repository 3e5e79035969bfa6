"""The tables of the expenses, investments and accounts."""

from dataclasses import replace
from functools import partial

from tarifa.warehouse.columns import (
    PLAN,
    SOURCE,
    YEAR,
)
from tarifa.warehouse.declarations import Column, Table

COST_CENTER = Column("cost_center", "VARCHAR", "The cost centre's name.", required=True)
EXPENSES = Table(
    "raw",
    "expenses",
    "load",
    "Each cost centre's yearly spend.",
    ("year", "cost_center"),
    (
        YEAR,
        COST_CENTER,
        Column(
            "amount",
            "DECIMAL(18, 2)",
            "In that year's money.",
            required=True,
            minimum=0,
            money=True,
        ),
        *SOURCE,
    ),
)

INVESTED = (
    Column(
        "opening_assets", "DOUBLE", "A: assets at the start.", required=True, minimum=0, money=True
    ),
    Column(
        "closing_assets", "DOUBLE", "B: assets at the end.", required=True, minimum=0, money=True
    ),
    Column(
        "net_income", "DOUBLE", "I: the year's net investment income.", required=True, money=True
    ),
)
INVESTMENTS = Table(
    "raw",
    "investments",
    "load",
    "Invested assets and their income.",
    ("year", "asset_class"),
    (YEAR, Column("asset_class", "VARCHAR", "The class of assets."), *INVESTED, *SOURCE),
)

MONTH_DATE = Column("date", "DATE", "A day of the month, where no year and month are given.")
_MONTH = Column("month", "INTEGER", "From 1.", True, 1, 12, alternatives=("date",))
_MONTHS_YEAR = replace(YEAR, alternatives=("date",))
_posted = partial(Column, type="DECIMAL(18, 2)", money=True)
EXPENSE_ENTRIES = Table(
    "raw",
    "expense_entries",
    "load",
    "The rows of the monthly general ledger, whose whole years are in expenses and accounts.",
    (),
    (
        _MONTHS_YEAR,
        replace(_MONTH, description="From 1; 13 holds the year-end entries.", maximum=13),
        MONTH_DATE,
        Column("account", "VARCHAR", "The account's number.", hints=r"\b(cuenta|cta|account)\b"),
        replace(COST_CENTER, required=False),
        _posted("debit", description="As in the file.", hints=r"\b(cargos?|debe|debit\w*)\b"),
        _posted(
            "credit",
            description="As in the file.",
            hints=r"\b(abonos?|haber|credit\w*|naturaleza|signo?|d [hc]|c a|dr cr)\b",
        ),
        _posted(
            "amount",
            description="Debit less credit; for premiums, credit less debit.",
            required=True,
            alternatives=("debit", "credit"),
        ),
        Column("item", "VARCHAR", "What company.toml maps the account to.", derived=True),
        *SOURCE,
    ),
)

INVESTMENT_BALANCES = Table(
    "raw",
    "investment_balances",
    "load",
    "Invested assets and their income by month, whose whole years are in investments.",
    ("year", "month", "asset_class"),
    (
        _MONTHS_YEAR,
        _MONTH,
        MONTH_DATE,
        Column("asset_class", "VARCHAR", "The class of assets."),
        *INVESTED[:2],
        Column("income", "DOUBLE", "The month's, before any costs.", required=True, money=True),
        Column(
            "costs",
            "DOUBLE",
            "The month's investment costs.",
            money=True,
            hints=r"\b(gastos?|costos?|comision\w*|costs?|expenses?|fees?)\b",
        ),
        *SOURCE,
    ),
)

ACCOUNT_ITEMS = ("premiums", "commissions", "claims", "surrenders", "maturities")
ACCOUNTS = Table(
    "raw",
    "accounts",
    "load",
    "The individual life line's revenue account.",
    ("year", "item", "plan"),
    (
        YEAR,
        Column(
            "item",
            "VARCHAR",
            f"One of {', '.join(ACCOUNT_ITEMS)}.",
            required=True,
            values=ACCOUNT_ITEMS,
        ),
        Column(
            "amount",
            "DOUBLE",
            "Received or paid, in that year's money.",
            True,
            minimum=0,
            money=True,
        ),
        replace(PLAN, description="Empty for an amount that is not split by plan."),
        *SOURCE,
    ),
)
