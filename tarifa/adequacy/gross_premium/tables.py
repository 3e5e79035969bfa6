"""The tables of the gross premium valuation."""

from tarifa.warehouse.columns import (
    CURRENCY,
    EXTRA_MORTALITY,
    OWN_TERMS,
    PLAN,
    POLICY_ID,
    RATED,
    STATUS,
)
from tarifa.warehouse.declarations import Column, Table, number

RESERVE_ADEQUACY = Table(
    "adequacy",
    "reserves",
    "adequacy",
    "The gross premium valuation of each plan, against the reserves held.",
    ("plan", "scenario"),
    (
        PLAN,
        Column("scenario", "VARCHAR", "base, or one of adequacy.shocks."),
        number("booked_reserve", "The total of the plan's policy reserves."),
        number("expense_reserve", "The total of its expense reserves."),
        number("sufficiency_reserve", "What the sufficiency factor adds to them."),
        number("best_estimate", "The value of future outgo less premiums, in this scenario."),
        number("loss", "That, less the base scenario's."),
        number("capital", "The root of the squares of the worst loss on each of three risks."),
        number("risk_margin", "The cost of holding that capital. It is the same in each scenario."),
        number("deficiency", "By how much those two pass the three reserves, in this scenario."),
        Column("adequate", "BOOLEAN", "Whether the plan has no deficiency in the base scenario."),
    ),
)

CASH_FLOWS = Table(
    "adequacy",
    "cash_flows",
    "adequacy",
    "The base scenario's expected cash flows, in the reporting currency.",
    ("plan", "year"),
    (
        PLAN,
        Column("year", "INTEGER", "Counted from 1, which starts at the valuation date."),
        number("premiums", "Received."),
        number("claims", "Death benefits."),
        number("surrenders", "Paid."),
        number("survival_payments", "Maturities, annuities and allocations to units."),
        number("dividends", "Paid."),
        number("commissions", "By the plan's scale."),
        number("expenses", "All but commission."),
        number("funds", "Units, and variable faces' excess, taken at today's value in year 1."),
        number("net_outgo", "All of those, less the premiums."),
        number("present_value", "Of the net outgo. These add up to the best estimate."),
    ),
)

BEST_ESTIMATES = Table(
    "adequacy",
    "policies",
    "adequacy",
    "Each projected policy's share of the base scenario.",
    ("policy_id",),
    (POLICY_ID, PLAN, number("best_estimate", "The value of its future outgo less premiums.")),
)

PROJECTION_CELLS = Table(
    "staging",
    "projection_cells",
    "adequacy",
    "The valued policies as weights on anniversaries, in the reporting currency.",
    (),
    (
        *RATED,
        STATUS,
        CURRENCY,
        *OWN_TERMS,
        EXTRA_MORTALITY,
        Column("anniversary", "INTEGER", "The policy years completed."),
        Column("last_year", "INTEGER", "The last policy year of extended-term cover."),
        Column("position", "VARCHAR", "before or after that day's payments, or unpaid."),
        number("sum_assured", "Weighted, like each amount after it."),
        number("policies", "Riders aside."),
        number("premium", "The policies' own annual premiums."),
        number("unpriced_sum", "The sums assured of those that state none."),
        number("fee", "Their yearly fees."),
        number("endowment", "Pure endowments bought on conversion."),
        number("fund", "What the holders own outright, which is not projected or weighted."),
    ),
    published=False,
)

UNIT_VALUES = Table(
    "staging",
    "unit_values",
    "adequacy",
    "For each of those cells, the best estimate of one unit of each amount.",
    (),
    PROJECTION_CELLS.columns[:-1],
    published=False,
)
