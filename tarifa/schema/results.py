"""The tables that the studies, assumptions, pricing, reserves and adequacy stages publish."""

from dataclasses import replace

from .columns import Column, Table
from .inputs import (
    AGE,
    CURRENCY,
    DRIVER,
    FUNCTION,
    INVESTED,
    ISSUE_AGE,
    MORTALITY_TABLE,
    ORIGIN,
    PLAN,
    POLICY_ID,
    SEX,
    SMOKER,
    TRIANGLE,
    YEAR,
)


def _number(name: str, description: str, *, published: bool = True) -> Column:
    return Column(name, "DOUBLE", description, published=published)


_POLICY_YEAR = Column("policy_year", "INTEGER", "Counted from 1.")
_SUM_ASSURED = _number("sum_assured", "In the reporting currency.")
_STATUS = Column("status", "VARCHAR", "active, paid_up or extended_term.")
_METHOD = Column("method", "VARCHAR", "The method used.")
_CLASS = (
    replace(SEX, description="M or F; empty where the rate on sale is for both."),
    replace(SMOKER, description="yes or no; empty where the rate on sale is for both."),
)
_CURRENT_PREMIUM = _number("current_premium", "The yearly premium now on sale, per thousand.")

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
        _STATUS,
        Column("issue_date", "DATE", "The policy's first day of cover."),
        PLAN,
        ISSUE_AGE,
        SEX,
        SMOKER,
        CURRENCY,
        _number("sum_assured", "In the policy's currency; empty if a paid-up row gave none."),
        _number("annual_premium", "The last tariff premium stated, in the policy's currency."),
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
        _POLICY_YEAR,
        _number("exposure", "Policy years exposed, a death's to the end of its year."),
        Column("deaths", "BIGINT", "Deaths reported by the valuation date."),
        _number("expected_deaths", "Exposure times the expected table's rate; empty without one."),
        _number("exposure_amount", "Exposure times the sum assured, in the reporting currency."),
        _number("death_amount", "The sums assured of the deaths."),
        _number("expected_amount", "Amount exposure times the expected table's rate."),
        _number("exposure_amount_squared", "Exposure times the square of the sum assured."),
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
        _POLICY_YEAR,
        Column("complete_year", "BOOLEAN", "Whether the whole policy year is in the window."),
        _number("exposure", "Policy years exposed, a lapse's to the end of its year."),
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
        _number("cost", "The spend allocated, in that year's money."),
        _number("volume", "The driver: issued in the year, in force on average, or deaths."),
        _number("restatement", "To the valuation date's prices; empty if the index falls short."),
        _number("unit_cost", "Restated cost over volume. A share of premium needs no restating."),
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
        _number("hardy_yield", "The nominal yield."),
        _number("inflation", "December on December; empty if the index falls short."),
        _number("real_yield", "(1 + yield) / (1 + inflation) - 1."),
    ),
)

BASIS = Table(
    "assumptions",
    "basis",
    "assumptions",
    "Each plan's assumptions, and where they came from.",
    ("basis", "plan", "assumption", "policy_year"),
    (
        Column("basis", "VARCHAR", "best_estimate, or pricing (with margins)."),
        Column("assumption", "VARCHAR", "What is assumed."),
        PLAN,
        replace(_POLICY_YEAR, description="Empty where one value serves all years."),
        _number("observed", "What the study measured."),
        _number("volume", "The deaths, lapses or years of data behind it."),
        _number("credibility", "Z: the weight given to the observation."),
        _number("prior", "The value without the study."),
        _number("margin", "The amount added for pricing."),
        _number("value", "The value used."),
        _number("growth", "The yearly inflation applied to a cost after the first policy year."),
        Column("origin", "VARCHAR", "study, prior or override."),
        replace(MORTALITY_TABLE, description="For mortality, the table that the value multiplies."),
    ),
)

RATES = Table(
    "pricing",
    "rates",
    "pricing",
    "The new tariff beside the one on sale.",
    ("plan", "age", "sex", "smoker"),
    (
        PLAN,
        AGE,
        *_CLASS,
        _METHOD,
        _number("tariff_premium", "The new yearly premium, per thousand."),
        _CURRENT_PREMIUM,
        _number("profit", "The value at issue of the profits to the horizon, per thousand."),
        _number("whole_term_profit", "The same over the whole cover."),
    ),
)

FACTORS = Table(
    "reserves",
    "factors",
    "reserves",
    "Values per thousand of sum assured on each plan's technical basis.",
    ("plan", "age", "policy_year"),
    (
        PLAN,
        AGE,
        _POLICY_YEAR,
        _number("net_premium", "The valuation premium due at the start of the year."),
        _number("initial_reserve", "The reserve just after that premium."),
        _number("terminal_reserve", "At the end of the year, before any maturity; not floored."),
        _number("surrender_value", "At the end of the year."),
        _number("paid_up_sum", "The cover that the surrender value buys."),
        _number("single_premium", "The value of the remaining benefits at the end of the year."),
        _number("initial_single_premium", "The same at its start.", published=False),
        _number("survival", "The chance of living to the year's start.", published=False),
        _number("initial_costs", "Future administration, per unit of loading.", published=False),
        _number("terminal_costs", "The same at the end of the year.", published=False),
        _number("initial_loadings", "Future loadings, per unit of loading.", published=False),
        _number("terminal_loadings", "The same at the end of the year.", published=False),
    ),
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
        _STATUS,
        replace(AGE, description="Age at issue, or at the last renewal."),
        replace(_POLICY_YEAR, description="Counted from 1, at issue or the last renewal."),
        _SUM_ASSURED,
        _number("reserve", "The exact or mean reserve, as the plan says."),
        _number("deferred_premium", "The net premium still to come in this policy year."),
        _number("booked_reserve", "The reserve less the deferred premium, floored at 0."),
        _number("floored_amount", "What that floor added."),
        _number("expense_reserve", "The reserve for future administration."),
        Column("overdue", "BOOLEAN", "Whether a premium is unpaid past the grace period."),
    ),
)

UNVALUED = Table(
    "reserves",
    "unvalued",
    "reserves",
    "Policies in force that could not be valued. They hold no reserve.",
    ("policy_id",),
    (POLICY_ID, PLAN, _SUM_ASSURED, Column("reason", "VARCHAR", "Why it could not be valued.")),
)

_IBNR = _number("ibnr", "Claims incurred but not reported.")
IBNR = Table(
    "reserves",
    "ibnr",
    "reserves",
    "IBNR by origin period.",
    ("triangle", "method", "origin"),
    (
        TRIANGLE,
        _METHOD,
        ORIGIN,
        _number("latest", "The last known cumulative amount."),
        _number("cumulative_factor", "From the latest amount to the ultimate."),
        _number("ultimate", "The projected final amount."),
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
        _METHOD,
        _IBNR,
        _number("standard_error", "Mack's; only with unfloored volume factors and enough data."),
    ),
)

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
        _number("projected_claims", "Next year's claims, discounted."),
        _number("risk_premium", "Next year's claims by the technical table, discounted."),
        _number("factor", "Their ratio, and at least 1."),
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
        *_CLASS,
        _CURRENT_PREMIUM,
        _number("profit", "The value at issue of its profits to the horizon, per thousand."),
        _number("target", "The profit that the plan asks for, per thousand."),
        Column("adequate", "BOOLEAN", "Whether the profit reaches the target."),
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
        _number("inflation", "December on December."),
        _number("restatement", "From the year's average prices to the valuation date's."),
    ),
    published=False,
)

ISSUES = Table(
    "staging",
    "issues",
    "studies",
    "New business with a sum assured.",
    ("plan", "year"),
    (PLAN, YEAR, Column("policies", "BIGINT", "Policies issued and taken."), _SUM_ASSURED),
    published=False,
)

CLAIM_CELLS = Table(
    "staging",
    "claim_cells",
    "adequacy",
    "Claims reported by the valuation date, by year of occurrence.",
    ("plan", "year", "age"),
    (PLAN, YEAR, replace(AGE, description="Attained age."), _number("amount", "The claims.")),
    published=False,
)

IN_FORCE_CELLS = Table(
    "staging",
    "in_force_cells",
    "adequacy",
    "The sums assured of the valued policies.",
    ("plan", "age", "policy_year"),
    (PLAN, AGE, _POLICY_YEAR, _SUM_ASSURED),
    published=False,
)
