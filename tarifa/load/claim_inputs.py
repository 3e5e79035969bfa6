"""The tables of the claims and their triangles."""

from dataclasses import replace

from tarifa.warehouse.columns import (
    AGE,
    PLAN,
    POLICY_ID,
    SOURCE,
)
from tarifa.warehouse.declarations import Column, Table

from .book_inputs import COVER, POSITION, optional_amount, optional_column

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
        optional_column("claim_id", "VARCHAR", "What the rows of one claim share."),
        optional_column(
            "currency",
            "VARCHAR",
            "That of its amounts; the reporting currency if empty.",
            hints=r"\b(moneda|divisa|currency)\b",
        ),
        optional_column(
            "paid", "DOUBLE", "This row's payment.", money=True, hints=r"\b(pagado|paid)\b"
        ),
        optional_column(
            "paid_date", "DATE", "The day of that payment.", hints=r"\bfecha (de )?pago"
        ),
        optional_amount(
            "outstanding",
            "DOUBLE",
            "What was left to pay after this row.",
            hints=r"\b(pendiente|reserva|outstanding|reserve)\b",
        ),
        optional_column(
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
