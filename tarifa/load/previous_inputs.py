"""What earlier closes read, for the gate on continuity to set today's files against."""

# english: all, as it declares tables

from dataclasses import replace

from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.columns import AS_OF, POLICY_ID, SOURCE, YEAR
from tarifa.warehouse.declarations import Column, Table, number
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import Connection, has_table, scalar

from .inputs import CLAIMS, EXPENSES, EXTRACTS, INVESTMENTS, MOVEMENTS, POLICIES
from .kept_tables import copy_rows, kept_rows

_KIND = Column("kind", "VARCHAR", "The kind of input, as in audit.inputs.")
SERIES = (
    _KIND,
    Column("series", "VARCHAR", "The book of extracts or the ledger's item; otherwise the kind."),
    Column("date", "DATE", "That of the extract or close, or the end of the month or year."),
)
COVER_COLUMNS = (
    *("file", "policy_id", "policy_number", "base_policy_id", "status", "plan", "currency"),
    *("issue_date", "issue_age", "birth_date", "sex", "smoker", "term", "premium_term"),
    *("expiry_date", "frequency", "paid_to", "extra_mortality"),
    *("sum_assured", "annual_premium", "policy_fee", "ceded_sum"),
)


def _copy(name: str, description: str, *columns: Column) -> Table:
    return Table("work", name, "load", description, (), columns, published=False)


def _columns_of(table: Table, *names: str) -> list[Column]:
    return [column for column in table.columns if column.name in names]


PREVIOUS_FILES = _copy(
    "previous_files", "The files of the previous close.", AS_OF, _KIND, SOURCE[0]
)
PREVIOUS_COVERS = _copy(
    "previous_covers",
    "The previous close's policies, and the last extract of each of its books.",
    *SERIES,
    *_columns_of(POLICIES, *COVER_COLUMNS),
)
PREVIOUS_RESERVES = _copy(
    "previous_reserves",
    "What each policy held at the previous close.",
    POLICY_ID,
    number("booked_reserve", "As published then."),
)
PREVIOUS_EVENTS = _copy(
    "previous_events",
    "The movements and claims that the previous close knew of.",
    _KIND,
    SOURCE[0],
    replace(POLICY_ID, required=False),
    Column("date", "DATE", "The day of the movement, or of the insured event."),
    number("amount", "Of a claim."),
    number("outstanding", "Of a claim."),
)
PREVIOUS_YEARS = _copy(
    "previous_years",
    "The previous close's expenses and closing assets.",
    _KIND,
    YEAR,
    number("amount", "The year's total."),
)
EARLIER_RATES = _copy(
    "earlier_rates",
    "Each earlier close's latest rows of audit.continuity, for each series of covers.",
    *SERIES,
    Column("test", "VARCHAR", "As published then."),
    Column("compared_with", "DATE", "As published then."),
    Column("tested", "BIGINT", "As published then."),
    Column("unexplained", "BIGINT", "As published then."),
)

YEARS = f"""(
    select 'expenses' as kind, year, sum(amount)::double as amount, min(file) as file
    from {EXPENSES} group by year
    union all select 'investments', year, sum(closing_assets), min(file)
    from {INVESTMENTS} group by year)"""


def copy_previous_inputs(build: Build, close: Connection, out: OutFolder) -> None:
    day = scalar(close, f"select as_of from {audit.RUN}")
    # A dimension may have the name of a column that the company's files do not give.
    others = build.company.study.dimensions

    def copy(table: Table, source: Table | str, query: str) -> None:
        if rows := kept_rows(close, out, str(source)):
            copy_rows(build, table, close, query.format(rows=rows, day=f"date '{day}'"), others)

    copy(PREVIOUS_FILES, "audit.inputs", "select {day} as as_of, kind, file from {rows}")
    copy(PREVIOUS_RESERVES, "reserves.policies", "from {rows}")
    copy(PREVIOUS_COVERS, POLICIES, _POLICIES)
    copy(PREVIOUS_COVERS, EXTRACTS, _LAST_EXTRACTS)
    copy(PREVIOUS_EVENTS, MOVEMENTS, _MOVEMENTS)
    copy(PREVIOUS_EVENTS, CLAIMS, _CLAIMS)
    copy(PREVIOUS_YEARS, EXPENSES, f"from {YEARS}")


def copy_earlier_rates(build: Build, close: Connection) -> None:
    if has_table(close, "audit.continuity"):
        copy_rows(build, EARLIER_RATES, close, _LATEST_RATES)


_POLICIES = "select 'policies' as kind, 'policies' as series, {day} as date, * from {rows}"
_LAST_EXTRACTS = """
    select 'extracts' as kind, book as series, extract_date as date, * from {rows}
    where (book, extract_date) in (
        select (book, max(extract_date)) from {rows} where extract_date <= {day} group by book)"""
_MOVEMENTS = """
    select 'movements' as kind, * from {rows} where greatest(date, reported_date) <= {day}"""
_CLAIMS = "select 'claims' as kind, occurred as date, * from {rows} where reported <= {day}"
_LATEST_RATES = """
    select * from audit.continuity where kind in ('policies', 'extracts')
    qualify date = max(date) over (partition by kind, series)"""
