"""The best estimate of the company's last close before this one, and what it rested on."""

from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.columns import AS_OF, CURRENCY, MORTALITY_TABLE, PLAN
from tarifa.warehouse.declarations import Column, Table, number
from tarifa.warehouse.sql import Connection, scalar


def _copy(name: str, source: str, *columns: Column) -> Table:
    description = f"The previous close's {source}."
    return Table(
        "raw", f"previous_{name}", "load", description, (), (PLAN, *columns), published=False
    )


def _numbers(*names: str) -> tuple[Column, ...]:
    return tuple(number(name, "As published then.") for name in names)


BEST_ESTIMATES = _copy(
    "best_estimates",
    "adequacy.reserves",
    AS_OF,
    *_numbers("best_estimate", "funds", "overdue_premiums", "overdue_gross"),
)
BASIS = _copy(
    "best_basis",
    "best-estimate basis",
    Column("assumption", "VARCHAR", "What is assumed."),
    Column("policy_year", "INTEGER", "Empty where one value serves all years."),
    Column("origin", "VARCHAR", "study, prior or override."),
    MORTALITY_TABLE,
    Column("classes", "VARCHAR", "That table's changes by class, as JSON."),
    *_numbers("value", "prior", "growth"),
)
RATES = _copy(
    "rates",
    "adequacy.rates",
    CURRENCY,
    Column("year", "INTEGER", "Counted from 1."),
    Column("by_policy_year", "BOOLEAN", "Whether the years are a policy's own."),
    *_numbers("discount_rate", "inflation", "exchange_rate"),
)
FLOWS = _copy(
    "cash_flows",
    "adequacy.monthly_cash_flows",
    Column("month", "INTEGER", "Counted from 1."),
    *_numbers(
        "premiums",
        "claims",
        "surrenders",
        "survival_payments",
        "dividends",
        "commissions",
        "expenses",
    ),
)
_SOURCES = {
    BEST_ESTIMATES: f"adequacy.reserves, {audit.RUN} where scenario = 'base'",
    BASIS: "assumptions.basis where basis = 'best_estimate'",
    RATES: "adequacy.rates",
    FLOWS: "adequacy.monthly_cash_flows",
}


def copy_previous_valuation(build: Build, close: Connection) -> None:
    """A close that was projected in yearly steps has no rates, and gives nothing."""
    if scalar(close, "select count(*) from audit.tables where table_name = 'adequacy.rates'"):
        for table, source in _SOURCES.items():
            rows = close.execute(f"select {', '.join(table.column_names)} from {source}")
            build.append(table, rows.to_arrow_table())
