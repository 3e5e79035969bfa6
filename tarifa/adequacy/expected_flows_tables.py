"""The tables that set the previous close's expected flows against what happened."""

from dataclasses import replace

from tarifa.warehouse.columns import PLAN
from tarifa.warehouse.declarations import Column, Table, number

ACTUAL_FLOWS = Table(
    "staging",
    "actual_flows",
    "adequacy",
    "What has since fallen due on the policies that the previous close projected.",
    ("projected_plan", "flow", "plan", "frequency", "month"),
    (
        Column("projected_plan", "VARCHAR", "Their plan at that close."),
        Column("flow", "VARCHAR", "An item or fees. in_force and unknown_exits only mark a plan."),
        replace(PLAN, description="For what is paid on set dates, their plan on the day."),
        Column("frequency", "INTEGER", "For premiums and fees, the payments a year."),
        Column("month", "INTEGER", "For survival payments, the months since an anniversary."),
        number("amount", "Before surcharges; an annuity's is yearly. Empty if a part is unknown."),
    ),
    published=False,
)

EXPECTED_FLOWS = Table(
    "adequacy",
    "expected_flows",
    "adequacy",
    "The cash flows that the previous close expected by now, against those of the same policies.",
    ("plan", "item"),
    (
        replace(PLAN, description="The policies' plan at the previous close."),
        Column(
            "item",
            "VARCHAR",
            "premiums, claims, surrenders, survival_payments, dividends, commissions or expenses.",
        ),
        Column("since", "DATE", "The previous close's date."),
        number("expected", "From then to this close, undiscounted."),
        number("actual", "At that close's exchange rates. Empty where the files cannot give it."),
        number("difference", "Actual less expected."),
        Column("note", "VARCHAR", "Why a figure is empty, or what limits the comparison."),
    ),
)
