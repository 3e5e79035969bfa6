"""The tables of the experience studies."""

from .columns import Column, Table, number
from .common import POLICY_YEAR, STATUS, SUM_ASSURED
from .inputs import (
    CURRENCY,
    DRIVER,
    FUNCTION,
    INVESTED,
    ISSUE_AGE,
    PLAN,
    POLICY_ID,
    SEX,
    SMOKER,
    YEAR,
)

POLICY_HISTORY = Table(
    "studies",
    "policy_history",
    "studies",
    "Each span of time in which a policy was in force on unchanged terms.",
    ("policy_id", "sequence"),
    (
        POLICY_ID,
        Column("sequence", "INTEGER", "Orders the spans of one policy."),
        Column("valid_from", "DATE", "The span's first day."),
        Column("valid_to", "DATE", "The day after its last; empty if still in force."),
        Column("opened_by", "VARCHAR", "issue, or the movement that began the span."),
        Column("ended_by", "VARCHAR", "The movement that ended it."),
        STATUS,
        Column("issue_date", "DATE", "The policy's first day of cover."),
        PLAN,
        ISSUE_AGE,
        SEX,
        SMOKER,
        CURRENCY,
        number("sum_assured", "In the policy's currency, before any growth of the benefit."),
        number("annual_premium", "The last tariff premium stated, in the policy's currency."),
    ),
)

MORTALITY = Table(
    "studies",
    "mortality",
    "studies",
    "Deaths and exposure in the study window.",
    ("plan", "sex", "smoker", "issue_age", "policy_year"),
    (
        PLAN,
        SEX,
        SMOKER,
        ISSUE_AGE,
        POLICY_YEAR,
        number("exposure", "Policy years exposed, a death's to the end of its year."),
        Column("deaths", "BIGINT", "Deaths reported by the valuation date."),
        number("expected_deaths", "Exposure times the expected table's rate; empty without one."),
        number("exposure_amount", "Exposure times the sum assured, in the reporting currency."),
        number("death_amount", "The sums assured of the deaths."),
        number("expected_amount", "Amount exposure times the expected table's rate."),
        number("exposure_amount_squared", "Exposure times the square of the sum assured."),
    ),
)

LAPSE = Table(
    "studies",
    "lapse",
    "studies",
    "Lapses and exposure in the study window.",
    ("plan", "policy_year", "complete_year"),
    (
        PLAN,
        POLICY_YEAR,
        Column("complete_year", "BOOLEAN", "Whether the whole policy year is in the window."),
        number("exposure", "Policy years exposed, a lapse's to the end of its year."),
        Column("lapses", "BIGINT", "Gross of reinstatements."),
        Column("net_lapses", "BIGINT", "Those not reinstated by the valuation date."),
    ),
)

UNIT_COSTS = Table(
    "studies",
    "unit_costs",
    "studies",
    "The individual life line's costs by function, over their drivers.",
    ("year", "function", "driver"),
    (
        YEAR,
        FUNCTION,
        DRIVER,
        number("cost", "The spend allocated, in that year's money."),
        number("volume", "The driver: issued in the year, in force on average, or deaths."),
        number("restatement", "To the valuation date's prices; empty if the index falls short."),
        number("unit_cost", "Restated cost over volume. A share of premium needs no restating."),
    ),
)

INVESTMENT_YIELD = Table(
    "studies",
    "investment_yield",
    "studies",
    "Hardy's yield, 2I / (A + B - I).",
    ("year", "asset_class"),
    (
        YEAR,
        Column("asset_class", "VARCHAR", "The class, or total for all of them."),
        *INVESTED,
        number("hardy_yield", "The nominal yield."),
        number("inflation", "December on December; empty if the index falls short."),
        number("real_yield", "(1 + yield) / (1 + inflation) - 1."),
    ),
)

PRICE_LEVELS = Table(
    "staging",
    "price_levels",
    "studies",
    "The price index by calendar year.",
    ("year",),
    (
        YEAR,
        number("inflation", "December on December."),
        number("restatement", "From the year's average prices to the valuation date's."),
    ),
    published=False,
)

ISSUES = Table(
    "staging",
    "issues",
    "studies",
    "New business with a sum assured.",
    ("plan", "year"),
    (PLAN, YEAR, Column("policies", "BIGINT", "Policies issued and taken."), SUM_ASSURED),
    published=False,
)
