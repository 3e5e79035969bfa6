"""The input of maturities and surrenders that have fallen due."""

from tarifa.warehouse.columns import POLICY_ID, SOURCE
from tarifa.warehouse.declarations import Column, Table

from .context import SETTINGS
from .inputs import COVER, POSITION

BENEFITS_DUE = Table(
    "raw",
    "payables",
    "load",
    "Each maturity or surrender that has fallen due, and when it was paid.",
    (),
    (
        POLICY_ID,
        Column(
            "item",
            "VARCHAR",
            "maturities or surrenders.",
            required=True,
            values=("maturities", "surrenders"),
        ),
        Column("due_date", "DATE", "The day of the maturity or surrender.", required=True),
        Column("amount", "DOUBLE", "In its currency.", required=True, minimum=0, money=True),
        Column(
            "currency",
            "VARCHAR",
            "That in which it is owed; the reporting currency if empty.",
            hints=r"\b(moneda|divisa|currency|ccy)\b",
        ),
        Column(
            "paid_date",
            "DATE",
            "The day it was paid; empty if it is unpaid.",
            hints=r"\b(pago|pagad[oa]|paid|payment|liquid\w+|settle\w*|estatus|status|situacion)\b",
        ),
        *SOURCE,
        *COVER,
        POSITION,
    ),
)

IS_OWED = f"""(due_date <= (select as_of from {SETTINGS})
    and coalesce(paid_date > (select as_of from {SETTINGS}), true))"""
"""SQL, true of a row that is due and unpaid at the valuation date."""
