"""The tables of each policy's reserve, and of how the book moved."""

from dataclasses import replace

from tarifa.load.context import TREATY
from tarifa.load.inputs import TRIANGLE
from tarifa.warehouse.columns import (
    AGE,
    CURRENCY,
    PLAN,
    POLICY_ID,
    POLICY_YEAR,
    STATUS,
    SUM_ASSURED,
)
from tarifa.warehouse.declarations import Column, Table, number

_COVERAGE = Column("coverage", "VARCHAR", "death, or a rider's.")
_EXPENSE_RESERVE = number("expense_reserve", "The reserve for future administration.")
_CEDED_SUM = number("ceded_sum", "The part of the sum assured that is reinsured.")
_RETAINED_SUM = number("retained_sum", "The sum assured less that part.")
_CEDED_RESERVE = number("ceded_reserve", "The reinsurers' part of the unexpired risk.")
RECOVERABLE = number("recoverable", "What is ceded, less the chance that its reinsurers default.")
NET_OF_REINSURANCE = (
    number("ceded", "The reinsurers' part of the reserve, which is booked gross."),
    number("retained", "The reserve less that part."),
    RECOVERABLE,
)
_PREMIUM = number("annual_premium", "That of the policy year; 0 once premiums have ended.")
_WORKINGS = (
    Column("sequence", "BIGINT", "That of its open span of history.", published=False),
    number("exchange_rate", "At the valuation date.", published=False),
    Column("lacks_loading", "BOOLEAN", "Converted, and its premium is unknown.", published=False),
)

POLICY_RESERVES = Table(
    "reserves",
    "policies",
    "reserves",
    "The reserve of each policy in force, in the reporting currency.",
    ("policy_id",),
    (
        POLICY_ID,
        PLAN,
        _COVERAGE,
        CURRENCY,
        STATUS,
        replace(AGE, description="Age at issue, or at the last renewal."),
        replace(POLICY_YEAR, description="Counted from 1, at issue or the last renewal."),
        SUM_ASSURED,
        number("death_benefit", "What a death would now be paid: the sum after growth or a fund."),
        _PREMIUM,
        number("reserve", "The exact, mean or receipt reserve, as the plan says."),
        number("deferred_premium", "The net premium still to come in this policy year."),
        number("booked_reserve", "The reserve less the deferred premium, floored at 0."),
        number("floored_amount", "What that floor added."),
        _EXPENSE_RESERVE,
        Column("overdue", "BOOLEAN", "Whether a premium is unpaid past the grace period."),
        Column("policy_number", "VARCHAR", "The file's own, without certificate or cover."),
        Column("counts_as", "VARCHAR", "policy, certificate (one of a policy's several) or rider."),
        number("surrender_value", "On a straight line between those of its anniversaries."),
        _CEDED_SUM,
        _RETAINED_SUM,
        _CEDED_RESERVE,
        RECOVERABLE,
        number("share_ceded", "Under all its treaties.", published=False),
        number("net_premium", "That of the policy year.", published=False),
        number("unearned_premium", "Of short-term cover.", published=False),
        number("savings_fund", "Of a plan with a fund, at the day's price.", published=False),
        Column("is_short_term", "BOOLEAN", "Whether its plan is of that kind.", published=False),
        Column("frequency", "INTEGER", "Premium payments a year.", published=False),
        *_WORKINGS,
        number("passed_on", "What a fund adds to the reserve, in its currency.", published=False),
        number("face", "Per unit, at the fund's last anniversary.", published=False),
        number("fund_earned", "The fund's return since.", published=False),
    ),
)

UNVALUED = Table(
    "reserves",
    "unvalued",
    "reserves",
    "Policies in force that could not be valued. They hold no reserve.",
    ("policy_id",),
    (
        POLICY_ID,
        PLAN,
        SUM_ASSURED,
        Column("reason", "VARCHAR", "Why it could not be valued."),
        *_WORKINGS,
        *(replace(column, published=False) for column in (CURRENCY, _COVERAGE, _CEDED_SUM)),
    ),
)

RECONCILIATION = Table(
    "reserves",
    "reconciliation",
    "reserves",
    "From the policy file to the valuation: issued + ended + changed = valued + unvalued.",
    ("position",),
    (
        Column("position", "INTEGER", "The line's place."),
        Column("line", "VARCHAR", "issued, ended (negative), changed, valued or unvalued."),
        Column("policies", "BIGINT", "Riders included."),
        replace(SUM_ASSURED, description="At the valuation date's exchange rates."),
    ),
)

_LINE = (
    PLAN,
    CURRENCY,
    _COVERAGE,
    Column("section", "VARCHAR", "opening, entry, change, exit or closing."),
    Column("movement", "VARCHAR", "What happened; in_force at the opening and closing."),
)
_AMOUNTS = (
    Column("policies", "BIGINT", "Negative for exits, like every amount."),
    replace(SUM_ASSURED, description="In the reporting currency, at the exchange rate of the day."),
    number("reserve", "Before the deferred premium; 0 for a policy that cannot be valued."),
    number("booked_reserve", "After it, and floored at 0."),
    _EXPENSE_RESERVE,
    _PREMIUM,
    _CEDED_SUM,
    _RETAINED_SUM,
    _CEDED_RESERVE,
    number("retained_reserve", "booked_reserve less ceded_reserve."),
)

MOVEMENTS = Table(
    "reserves",
    "movements",
    "reserves",
    "The movement report (seguro practicado): opening + entries + changes + exits = closing.",
    ("plan", "currency", "coverage", "position", "movement"),
    (*_LINE, Column("position", "INTEGER", "Orders the sections."), *_AMOUNTS),
)

POLICY_MOVEMENTS = Table(
    "reserves",
    "policy_movements",
    "reserves",
    "The policies behind each line of the movement report.",
    (),
    (
        POLICY_ID,
        *_LINE,
        Column("date", "DATE", "The movement's own; empty on lines that span the period."),
        *_AMOUNTS,
    ),
)

PAYABLES = Table(
    "reserves",
    "payables",
    "reserves",
    "Benefits that are known and unpaid, where the files say so.",
    ("item", "currency"),
    (
        Column("item", "VARCHAR", "claims, maturities or surrenders."),
        replace(CURRENCY, description="That in which they are owed."),
        number("amount", "In the reporting currency, at the valuation date's rate."),
    ),
)

TECHNICAL_FLOWS = Table(
    "staging",
    "technical_flows",
    "reserves",
    "What each plan's terms and basis called for since the opening date, in the reporting "
    "currency.",
    ("plan",),
    (
        PLAN,
        number("premiums", "The tariff premiums due."),
        number("net_premiums", "Of the policy years begun; if valued by receipt, those earned."),
        number("survival_payments", "Those due on anniversaries, maturities aside."),
        number("required_interest", "The technical rate on the reserves."),
        number("expected_strain", "The deaths expected, times the amount at risk."),
    ),
    published=False,
)

IBNR_SHARES = Table(
    "staging",
    "ibnr_shares",
    "reserves",
    "The share of each triangle's IBNR that each treaty takes.",
    ("triangle", "treaty"),
    (
        TRIANGLE,
        TREATY,
        number("share", "Of the IBNR."),
        Column("origin", "VARCHAR", "What gave it: setting, claims or sums_at_risk."),
        number("recoverable_share", "The share, less the reinsurer's chance of default."),
    ),
    published=False,
)
