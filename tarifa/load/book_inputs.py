"""The tables of the policies, their extracts and their movements."""

# english: all, as it declares tables

from functools import partial

from tarifa.settings.selling import SURCHARGE_KEYS
from tarifa.settings.studies import MAX_DIMENSIONS
from tarifa.warehouse.columns import (
    CURRENCY,
    ISSUE_AGE,
    PLAN,
    POLICY_ID,
    SEX,
    SMOKER,
    SOURCE,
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

optional_column = partial(Column, on_request=True)
optional_amount = partial(Column, on_request=True, money=True, minimum=0)
POLICY_NUMBER = Column(
    "policy_number", "VARCHAR", "The file's own, without certificate or cover.", derived=True
)
COVER = (
    POLICY_NUMBER,
    optional_column(
        "certificate", "VARCHAR", "The insured's, within the policy.", hints=r"\bcertifi"
    ),
    optional_column(
        "cover", "VARCHAR", "basic, or a rider's code.", hints=r"\b(cobertura|cover|rider)"
    ),
)
POSITION = Column(
    "position",
    "BIGINT",
    "Orders the rows of all files; empty in a lone file.",
    derived=True,
    published=False,
)
_OWN_TERMS = (
    optional_column(
        "term",
        "INTEGER",
        "The policy's own years of cover, from issue; 99 or more for life.",
        minimum=0,
        maximum=999,
        hints=r"\b(plazo|temporalidad|term)\b(?!.*\b(pago|pagos|primas?)\b)",
    ),
    optional_column(
        "premium_term",
        "INTEGER",
        "Its own years of premiums; 99 or more for the whole cover.",
        minimum=0,
        maximum=999,
        hints=r"\b(plazo|anos|periodo)\b.*\b(pago|pagos|primas?)\b|\b(premium|pay\w*) (term|years)",
    ),
    optional_amount(
        "instalment",
        "DOUBLE",
        "One payment of the premium, which gives annual_premium.",
        hints=r"\b(prima|premium)\b.*\b(mensual|fraccion\w*|recibo|modal|monthly)|\binstal",
    ),
)
_POLICY_ONLY = (
    optional_column(
        "extra_mortality",
        "DOUBLE",
        "The share added to its death rates: 0.5 for 50% more.",
        minimum=0,
        maximum=9,
        hints=r"\b(extra ?(prima|premium|mortal\w*)|sobre ?(prima|mortal\w*)|subnormal|rating)",
    ),
    optional_amount(
        "policy_fee", "DOUBLE", "Yearly, in the policy's currency.", hints=r"\b(derechos?|fee)\b"
    ),
    optional_amount(
        "ceded_sum",
        "DOUBLE",
        "The part of the sum assured that is reinsured.",
        hints=r"\b(cedid[ao]|ceded|reasegur\w*|reinsured)",
    ),
    optional_column(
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
