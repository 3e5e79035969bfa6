"""The `raw` schema: the company's files, typed but otherwise as given."""

from dataclasses import replace
from functools import partial

from tarifa.settings.selling import SURCHARGE_KEYS
from tarifa.settings.studies import MAX_DIMENSIONS
from tarifa.warehouse.columns import (
    AGE,
    CURRENCY,
    ISSUE_AGE,
    MORTALITY_TABLE,
    PLAN,
    POLICY_ID,
    SEX,
    SMOKER,
    SOURCE,
    YEAR,
)
from tarifa.warehouse.declarations import Column, Table

EXITS = (
    "death",
    "lapse",
    "surrender",
    "cancelled",
    "not_taken",
    "maturity",
    "expiry",
    "paid_up",
    "extended_term",
    "rider_cancelled",
)
CHANGES = ("renewal", "reinstatement", "sum_change", "plan_change", "correction")
IN_FORCE = ("active", "paid_up", "extended_term")
BASIC = "basic"

DIMENSIONS = tuple(
    Column(f"dimension_{number}", "VARCHAR", "One of study.dimensions.", published=False)
    for number in range(1, MAX_DIMENSIONS + 1)
)

_POLICY_TERMS = (
    PLAN,
    ISSUE_AGE,
    Column("birth_date", "DATE", "The insured's date of birth, used where there is no issue age."),
    SEX,
    SMOKER,
    Column("sum_assured", "DOUBLE", "In the policy's currency.", minimum=0, money=True),
    Column(
        "annual_premium",
        "DOUBLE",
        "The tariff premium, in the policy's currency.",
        minimum=0,
        money=True,
    ),
    Column(
        "frequency",
        "INTEGER",
        "Premium payments a year; 1 if empty.",
        values=(1, *SURCHARGE_KEYS),
        hints=r"\b(forma|frecuencia|periodicidad) (de )?pago|\b(premium|payment) mode",
    ),
)

_optional = partial(Column, on_request=True)
_amount = partial(Column, on_request=True, money=True, minimum=0)
POLICY_NUMBER = Column(
    "policy_number", "VARCHAR", "The file's own, without certificate or cover.", derived=True
)
COVER = (
    POLICY_NUMBER,
    _optional("certificate", "VARCHAR", "The insured's, within the policy.", hints=r"\bcertifi"),
    _optional("cover", "VARCHAR", "basic, or a rider's code.", hints=r"\b(cobertura|cover|rider)"),
)
POSITION = Column(
    "position",
    "BIGINT",
    "Orders the rows of all files; empty in a lone file.",
    derived=True,
    published=False,
)
_OWN_TERMS = (
    _optional(
        "term",
        "INTEGER",
        "The policy's own years of cover, from issue; 99 or more for life.",
        minimum=0,
        maximum=999,
        hints=r"\b(plazo|temporalidad|term)\b(?!.*\b(pago|pagos|primas?)\b)",
    ),
    _optional(
        "premium_term",
        "INTEGER",
        "Its own years of premiums; 99 or more for the whole cover.",
        minimum=0,
        maximum=999,
        hints=r"\b(plazo|anos|periodo)\b.*\b(pago|pagos|primas?)\b|\b(premium|pay\w*) (term|years)",
    ),
    _amount(
        "instalment",
        "DOUBLE",
        "One payment of the premium, which gives annual_premium.",
        hints=r"\b(prima|premium)\b.*\b(mensual|fraccion\w*|recibo|modal|monthly)|\binstal",
    ),
)
_POLICY_ONLY = (
    _optional(
        "extra_mortality",
        "DOUBLE",
        "The share added to its death rates: 0.5 for 50% more.",
        minimum=0,
        maximum=9,
        hints=r"\b(extra ?(prima|premium|mortal\w*)|sobre ?(prima|mortal\w*)|subnormal|rating)",
    ),
    _amount(
        "policy_fee", "DOUBLE", "Yearly, in the policy's currency.", hints=r"\b(derechos?|fee)\b"
    ),
    _amount(
        "ceded_sum",
        "DOUBLE",
        "The part of the sum assured that is reinsured.",
        hints=r"\b(cedid[ao]|ceded|reasegur\w*|reinsured)",
    ),
    _optional(
        "expiry_date",
        "DATE",
        "The day on which its cover ends.",
        hints=r"\b(fin|termino) (de )?vigencia|\b(vencimiento|expiry|maturity|end date)",
    ),
)
_STATUS = Column("status", "VARCHAR", "active, or how it ended.", values=("active", *EXITS))

POLICIES = Table(
    "raw",
    "policies",
    "load",
    "Each policy, with its values at issue.",
    ("policy_id",),
    (
        POLICY_ID,
        Column("issue_date", "DATE", "The first day of cover.", required=True),
        *_POLICY_TERMS,
        CURRENCY,
        Column("paid_to", "DATE", "The date to which premiums are paid now."),
        Column("base_policy_id", "VARCHAR", "For a rider, the policy it is attached to."),
        _STATUS,
        Column("exit_date", "DATE", "The date of the exit named by the status."),
        *DIMENSIONS,
        *SOURCE,
        *COVER,
        *_OWN_TERMS,
        *_POLICY_ONLY,
        POSITION,
    ),
)

EXTRACTS = Table(
    "raw",
    "extracts",
    "load",
    "Each cover in each extract of the policies in force, with that day's values.",
    ("extract_date", "policy_id"),
    (
        Column("extract_date", "DATE", "The day at whose end it was taken.", required=True),
        Column("book", "VARCHAR", "The series of extracts that it belongs to.", derived=True),
        *POLICIES.columns,
    ),
)

MOVEMENTS = Table(
    "raw",
    "movements",
    "load",
    "The ledger: what happened to each policy after issue, with the new value of what changed.",
    (),
    (
        POLICY_ID,
        Column("date", "DATE", "The day it took effect.", required=True),
        Column(
            "movement",
            "VARCHAR",
            "What happened.",
            required=True,
            values=(*EXITS, *CHANGES, "issue"),
        ),
        Column("reported_date", "DATE", "The day the company learnt of it.", hints=r"\bcaptura"),
        *_POLICY_TERMS,
        Column("expiry_date", "DATE", "On a change to extended term, the day that cover ends."),
        *SOURCE,
        *COVER,
        *_OWN_TERMS,
        POSITION,
    ),
)

CLAIMS = Table(
    "raw",
    "claims",
    "load",
    "Each claim, payment or reversal.",
    (),
    (
        replace(POLICY_ID, required=False),
        Column("occurred", "DATE", "The day of the insured event.", required=True),
        Column("reported", "DATE", "The day the company learnt of it.", required=True),
        Column(
            "amount",
            "DOUBLE",
            "Negative if reversed. Beside paid or outstanding, it is the whole claim on each row.",
            required=True,
            money=True,
            alternatives=("paid", "outstanding"),
        ),
        PLAN,
        replace(AGE, description="Attained age at the claim."),
        *SOURCE,
        *COVER,
        _optional("claim_id", "VARCHAR", "What the rows of one claim share."),
        _optional(
            "currency",
            "VARCHAR",
            "That of its amounts; the reporting currency if empty.",
            hints=r"\b(moneda|divisa|currency)\b",
        ),
        _optional("paid", "DOUBLE", "This row's payment.", money=True, hints=r"\b(pagado|paid)\b"),
        _optional("paid_date", "DATE", "The day of that payment.", hints=r"\bfecha (de )?pago"),
        _amount(
            "outstanding",
            "DOUBLE",
            "What was left to pay after this row.",
            hints=r"\b(pendiente|reserva|outstanding|reserve)\b",
        ),
        _optional(
            "claim_status",
            "VARCHAR",
            "paid, pending or rejected.",
            values=("paid", "pending", "rejected"),
            hints=r"\b(estatus|status|situacion|dictamen)\b",
        ),
        POSITION,
    ),
)

CLAIM_AMOUNTS = Table(
    "raw",
    "claim_amounts",
    "load",
    "What each claim in raw.claims comes to, in the reporting currency.",
    (),
    (
        replace(POLICY_ID, required=False),
        Column("claim_id", "VARCHAR", "As in the file."),
        Column("occurred", "DATE", "The day of the insured event."),
        Column("reported", "DATE", "The day the company learnt of it."),
        Column("amount", "DOUBLE", "Paid and to pay, at the event's exchange rate; 0 if rejected."),
        Column(
            "payable",
            "DOUBLE",
            "Reported and unpaid at the valuation date; empty if the file does not say.",
        ),
        Column("is_death", "BOOLEAN", "Whether it is on a basic cover, and was not reversed."),
        PLAN,
        replace(AGE, description="Attained age at the claim."),
        *SOURCE,
        POSITION,
        Column("currency", "VARCHAR", "That in which it is owed."),
    ),
)

TRIANGLE = Column("triangle", "VARCHAR", "The triangle's name.")
ORIGIN = Column("origin", "VARCHAR", "The period in which the claims occurred.", required=True)
TRIANGLES = Table(
    "raw",
    "triangles",
    "load",
    "The cells of each claims triangle, given or built from the claims.",
    ("triangle", "origin", "development"),
    (
        TRIANGLE,
        ORIGIN,
        Column("development", "INTEGER", "The development period.", required=True, minimum=0),
        Column(
            "amount", "DOUBLE", "Cumulative claims; empty where unknown.", minimum=0, money=True
        ),
        Column("premium", "DOUBLE", "The origin's earned premium.", minimum=0, money=True),
        Column("period_start", "DATE", "The first day of the cell's calendar period."),
        Column("period_end", "DATE", "The last day of the cell's calendar period."),
        *SOURCE,
        Column("origin_start", "DATE", "The origin's first day, in a triangle that is given."),
        Column("origin_end", "DATE", "The origin's last day, in a triangle that is given."),
    ),
)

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

TARIFFS = Table(
    "raw",
    "tariffs",
    "load",
    "The rates on sale.",
    ("plan", "age", "sex", "smoker"),
    (
        replace(PLAN, required=True),
        replace(AGE, required=True),
        SEX,
        SMOKER,
        Column("premium", "DOUBLE", "Yearly, per thousand.", required=True, minimum=0),
        *SOURCE,
    ),
)

MORTALITY_TABLES = Table(
    "raw",
    "mortality_tables",
    "load",
    "The bundled mortality tables and the company's own.",
    ("mortality_table", "age", "policy_year"),
    (
        MORTALITY_TABLE,
        replace(AGE, description="Attained age; issue age on a select rate.", required=True),
        Column("policy_year", "INTEGER", "Empty on an ultimate rate.", minimum=1, maximum=130),
        Column("qx", "DOUBLE", "The yearly death rate.", required=True, minimum=0, maximum=1),
        *SOURCE,
    ),
)

INDICES = Table(
    "raw",
    "indices",
    "load",
    "Price indices and exchange rates, bundled or the company's own.",
    ("index_name", "date"),
    (
        Column("index_name", "VARCHAR", "The series, in lower case."),
        Column("date", "DATE", "A monthly or quarterly value is dated on its last day.", True),
        Column("value", "DOUBLE", "The series' value.", required=True),
        *SOURCE,
    ),
)

CURVES = Table(
    "raw",
    "curves",
    "load",
    "Each yield curve, as chosen for the valuation date.",
    ("curve", "term"),
    (
        Column("curve", "VARCHAR", "The curve's name."),
        Column("term", "DOUBLE", "In years.", required=True, minimum=0, maximum=150),
        Column("rate", "DOUBLE", "The yearly spot rate, as a fraction.", True, -0.2, 0.99),
        *SOURCE,
        Column("date", "DATE", "The day of its rates; empty if nothing gives one."),
        Column("currency", "VARCHAR", "What its labels say: a currency, nominal, or nothing."),
    ),
)
