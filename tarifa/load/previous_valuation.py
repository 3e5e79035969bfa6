"""What earlier closes expected: the last one's best estimate, and each one's back-tests."""

from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.columns import AS_OF, CURRENCY, MORTALITY_TABLE, PLAN
from tarifa.warehouse.declarations import Column, Table, number
from tarifa.warehouse.sql import Connection, scalar

from .inputs import ORIGIN, TRIANGLE


def _copy(name: str, source: str, *columns: Column) -> Table:
    description = f"The previous close's {source}."  # english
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
EXPECTED_FLOWS = Table(
    "raw",
    "earlier_expected_flows",
    "load",
    "Each earlier close's adequacy.expected_flows.",
    (),
    (
        AS_OF,
        Column("since", "DATE", "The date of the close before it."),
        PLAN,
        Column("item", "VARCHAR", "Such as premiums or claims."),
        *_numbers("expected", "actual"),
    ),
    published=False,
)
YEAR_END_IBNR = Table(
    "raw",
    "earlier_ibnr",
    "load",
    "The booked rows of reserves.ibnr, of each earlier close at 31 December.",
    (),
    (AS_OF, TRIANGLE, ORIGIN, *_numbers("latest", "ibnr")),
    published=False,
)
_SOURCES = {  # english
    BEST_ESTIMATES: f"adequacy.reserves, {audit.RUN} where scenario = 'base'",
    BASIS: "assumptions.basis where basis = 'best_estimate'",
    RATES: "adequacy.rates",
    FLOWS: "adequacy.monthly_cash_flows",
}


def copy_previous_valuation(build: Build, close: Connection) -> None:
    """A close that was projected in yearly steps has no rates, and gives nothing."""
    if _has(close, "adequacy.rates"):
        for table, source in _SOURCES.items():
            _append(build, table, close, source)


def copy_expectations(build: Build, close: Connection) -> None:
    """For the yearly back-test. Amounts in another currency cannot be added to today's."""
    if scalar(close, f"select currency from {audit.RUN}") != build.company.currency:
        return
    if _has(close, "adequacy.expected_flows"):
        _append(build, EXPECTED_FLOWS, close, f"adequacy.expected_flows, {audit.RUN}")
    year_end = "booked and month(as_of) = 12 and day(as_of) = 31"
    _append(build, YEAR_END_IBNR, close, f"reserves.ibnr, {audit.RUN} where {year_end}")


def _has(close: Connection, name: str) -> bool:
    return bool(scalar(close, f"select count(*) from {audit.TABLES} where table_name = ?", name))


def _append(build: Build, table: Table, close: Connection, source: str) -> None:
    rows = close.execute(f"select {', '.join(table.column_names)} from {source}")
    build.append(table, rows.to_arrow_table())
