"""The tables of IBNR."""

from dataclasses import replace

from tarifa.load.inputs import ORIGIN, TRIANGLE
from tarifa.warehouse.columns import METHOD
from tarifa.warehouse.declarations import Column, Table, number

_METHOD = replace(
    METHOD, description="chain_ladder, bornhuetter_ferguson, cape_cod or expected_claims."
)
_BOOKED = Column("booked", "BOOLEAN", "Whether this is the triangle's figure to book.")
_IBNR = number("ibnr", "Claims incurred but not reported.")
_ERROR = number(
    "standard_error",
    "Mack's, for a chain ladder on unfloored volume factors. For expected_claims, of the total "
    "only.",
)

IBNR = Table(
    "reserves",
    "ibnr",
    "reserves",
    "IBNR by origin period, by each method that the triangle allows.",
    ("triangle", "method", "origin"),
    (
        TRIANGLE,
        _METHOD,
        _BOOKED,
        ORIGIN,
        number("latest", "The last known cumulative amount."),
        number("cumulative_factor", "From the latest amount to the chain ladder's ultimate."),
        number("loss_ratio", "That expected of the premium; empty for a method that uses none."),
        number("ultimate", "The projected final amount."),
        _IBNR,
        _ERROR,
    ),
)

IBNR_TOTALS = Table(
    "reserves",
    "ibnr_totals",
    "reserves",
    "IBNR by triangle, by each method that it allows.",
    ("triangle", "method"),
    (TRIANGLE, _METHOD, _BOOKED, _IBNR, _ERROR),
)

IBNR_FACTORS = Table(
    "reserves",
    "ibnr_factors",
    "reserves",
    "Each triangle's development factors.",
    ("triangle", "development"),
    (
        TRIANGLE,
        Column("development", "INTEGER", "The development period."),
        number("factor", "To the next period; for the last, the tail."),
        number("cumulative_factor", "To the ultimate, after any floor."),
    ),
)

IBNR_BACK_TEST = Table(
    "reserves",
    "ibnr_back_test",
    "reserves",
    "The claims of each triangle's last diagonal, against their projection from the others.",
    ("triangle", "method", "origin"),
    (
        TRIANGLE,
        _METHOD,
        ORIGIN,
        number("projected", "The period's claims, projected without the last diagonal."),
        number("actual", "Those reported."),
        number("difference", "Actual less projected."),
    ),
)

IBNR_PAYMENTS = Table(
    "staging",
    "ibnr_payments",
    "reserves",
    "The run-off of each booked triangle.",
    ("triangle", "period"),
    (
        TRIANGLE,
        Column("period", "INTEGER", "Counted from 1, after the last diagonal."),
        Column("months", "INTEGER", "A period's length. Empty if the triangle has no dates."),
        number("amount", "The part of the IBNR that falls in it."),
        number("new_claims", "The part of an average origin's claims that would, if it began now."),
        number("standard_error", "Of the whole IBNR: the booked method's, or else Mack's."),
    ),
    published=False,
)
