"""The tables of the adequacy tests."""

from dataclasses import replace

from .columns import Column, Table, number
from .common import CLASS, CURRENT_PREMIUM, RATED, STATUS
from .inputs import AGE, CURRENCY, PLAN, POLICY_ID, TRIANGLE, YEAR

SUFFICIENCY = Table(
    "adequacy",
    "sufficiency",
    "adequacy",
    "The sufficiency factor of each group of like plans.",
    ("plan_group", "choice"),
    (
        Column("plan_group", "VARCHAR", "The codes of the group's plans, joined by +."),
        Column("choice", "VARCHAR", "The growth used: mean_minus_sd, mean or mean_plus_sd."),
        Column("chosen", "BOOLEAN", "Whether the settings pick this choice."),
        number("projected_claims", "Next year's claims, discounted."),
        number("risk_premium", "Next year's claims by the technical table, discounted."),
        number("factor", "Their ratio, and at least 1."),
    ),
)

PREMIUM_ADEQUACY = Table(
    "adequacy",
    "premiums",
    "adequacy",
    "The tariff on sale, profit-tested on the best-estimate basis.",
    ("plan", "age", "sex", "smoker"),
    (
        PLAN,
        AGE,
        *CLASS,
        CURRENT_PREMIUM,
        number("profit", "The value at issue of its profits to the horizon, per thousand."),
        number("target", "The profit that the plan asks for, per thousand."),
        Column("adequate", "BOOLEAN", "Whether the profit reaches the target."),
    ),
)

_BOOKED = number("booked_reserve", "The total of the plan's policy reserves.")
_SUFFICIENCY_RESERVE = number("sufficiency_reserve", "What the sufficiency factor adds to them.")

SUFFICIENCY_RESERVES = Table(
    "adequacy",
    "sufficiency_reserves",
    "adequacy",
    "The chosen sufficiency factor, applied to each plan with policies in force.",
    ("plan",),
    (
        PLAN,
        Column("plan_group", "VARCHAR", "Its group; empty if that has no factor."),
        Column("applies", "BOOLEAN", "Whether the settings adjust this plan's reserve."),
        number("factor", "The chosen one."),
        number("adjusted_reserve", "The policy reserves, times the factor where it applies."),
        replace(_SUFFICIENCY_RESERVE, description="What that adds; empty for want of a factor."),
    ),
)

RESERVE_ADEQUACY = Table(
    "adequacy",
    "reserves",
    "adequacy",
    "The gross premium valuation of each plan, against the reserves held.",
    ("plan", "scenario"),
    (
        PLAN,
        Column("scenario", "VARCHAR", "base, or one of adequacy.shocks."),
        _BOOKED,
        number("expense_reserve", "The total of its expense reserves."),
        _SUFFICIENCY_RESERVE,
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

EARNINGS = Table(
    "adequacy",
    "earnings",
    "adequacy",
    "The sources of the year's result, on the technical basis. The gains add up to the result.",
    ("position",),
    (
        Column("position", "INTEGER", "The source's place."),
        Column("source", "VARCHAR", "Such as mortality or interest; the last is unexplained."),
        number("provided", "What the premiums, reserves or investments gave for it."),
        number("needed", "What it took."),
        number("gain", "The difference."),
    ),
)

SUMMARY = Table(
    "reserves",
    "summary",
    "adequacy",
    "Everything to be booked, in the reporting currency. No amount is counted twice.",
    ("reserve", "plan", "triangle"),
    (
        Column("reserve", "VARCHAR", "mathematical, expense, sufficiency, deficiency or ibnr."),
        replace(PLAN, description="Empty for IBNR."),
        replace(TRIANGLE, description="For IBNR, its triangle."),
        number("amount", "Empty where a test could not be made; the warnings say why."),
    ),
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
        Column("anniversary", "INTEGER", "The policy years completed."),
        Column("last_year", "INTEGER", "The last policy year of extended-term cover."),
        Column("position", "VARCHAR", "before or after that day's payments, or unpaid."),
        number("sum_assured", "Weighted, like each amount after it."),
        number("policies", "Riders aside."),
        number("premium", "The policies' own annual premiums."),
        number("unpriced_sum", "The sums assured of those that state none."),
        number("endowment", "Pure endowments bought on conversion."),
        number("fund", "What the holders own outright, which is not projected or weighted."),
    ),
    published=False,
)

CLAIM_CELLS = Table(
    "staging",
    "claim_cells",
    "adequacy",
    "Claims reported by the valuation date, by year of occurrence.",
    ("plan", "year", "age"),
    (PLAN, YEAR, replace(AGE, description="Attained age."), number("amount", "The claims.")),
    published=False,
)

IN_FORCE_CELLS = Table(
    "staging",
    "in_force_cells",
    "adequacy",
    "The death benefits of the valued policies.",
    ("plan", "death_rate"),
    (
        PLAN,
        number("death_rate", "This policy year's, on the technical basis."),
        number("death_benefit", "In the reporting currency."),
        number("booked_reserve", "Their reserves."),
    ),
    published=False,
)
