"""The tables of each policy's reserve, and of IBNR."""

from dataclasses import replace

from .columns import Column, Table, number
from .common import METHOD, POLICY_YEAR, STATUS, SUM_ASSURED
from .inputs import AGE, ORIGIN, PLAN, POLICY_ID, TRIANGLE

POLICY_RESERVES = Table(
    "reserves",
    "policies",
    "reserves",
    "The reserve of each policy in force, in the reporting currency.",
    ("policy_id",),
    (
        POLICY_ID,
        PLAN,
        STATUS,
        replace(AGE, description="Age at issue, or at the last renewal."),
        replace(POLICY_YEAR, description="Counted from 1, at issue or the last renewal."),
        SUM_ASSURED,
        number("death_benefit", "What a death would now be paid: the sum after growth or a fund."),
        number("reserve", "The exact or mean reserve, as the plan says."),
        number("deferred_premium", "The net premium still to come in this policy year."),
        number("booked_reserve", "The reserve less the deferred premium, floored at 0."),
        number("floored_amount", "What that floor added."),
        number("expense_reserve", "The reserve for future administration."),
        Column("overdue", "BOOLEAN", "Whether a premium is unpaid past the grace period."),
    ),
)

UNVALUED = Table(
    "reserves",
    "unvalued",
    "reserves",
    "Policies in force that could not be valued. They hold no reserve.",
    ("policy_id",),
    (POLICY_ID, PLAN, SUM_ASSURED, Column("reason", "VARCHAR", "Why it could not be valued.")),
)

_IBNR = number("ibnr", "Claims incurred but not reported.")
IBNR = Table(
    "reserves",
    "ibnr",
    "reserves",
    "IBNR by origin period.",
    ("triangle", "method", "origin"),
    (
        TRIANGLE,
        METHOD,
        ORIGIN,
        number("latest", "The last known cumulative amount."),
        number("cumulative_factor", "From the latest amount to the ultimate."),
        number("ultimate", "The projected final amount."),
        _IBNR,
    ),
)

IBNR_TOTALS = Table(
    "reserves",
    "ibnr_totals",
    "reserves",
    "IBNR by triangle.",
    ("triangle", "method"),
    (
        TRIANGLE,
        METHOD,
        _IBNR,
        number("standard_error", "Mack's; only with unfloored volume factors and enough data."),
    ),
)
