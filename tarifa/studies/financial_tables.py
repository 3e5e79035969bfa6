"""The tables of costs, yields, prices, new business and premiums."""

from dataclasses import replace

from tarifa.load.context import DRIVER, FUNCTION
from tarifa.load.inputs import COST_CENTER, INVESTED
from tarifa.warehouse.columns import (
    AGE,
    PLAN,
    POLICY_YEAR,
    SUM_ASSURED,
    YEAR,
)
from tarifa.warehouse.declarations import Column, Table, number

EXPENSE_ALLOCATIONS = Table(
    "studies",
    "expense_allocations",
    "studies",
    "Each cost centre's spend by function. The rows add up to the ledger, to the cent.",
    ("year", "cost_center", "function"),
    (
        YEAR,
        COST_CENTER,
        replace(FUNCTION, description="first_year, renewal, claims, or unallocated: other lines'."),
        DRIVER,
        Column("cost", "DECIMAL(18, 2)", "In that year's money."),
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
        Column("asset_class", "VARCHAR", "The class, total, or total_without_captive."),
        Column("captive", "BOOLEAN", "Whether the class is marked captive; empty for a total."),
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
        number("closing_restatement", "The same, from those of its December."),
    ),
    published=False,
)

ISSUES = Table(
    "staging",
    "issues",
    "studies",
    "New business with a sum assured.",
    ("plan", "year"),
    (
        PLAN,
        YEAR,
        Column("policies", "BIGINT", "Policies issued and taken."),
        SUM_ASSURED,
        number("largest_sum", "Of any one of them."),
    ),
    published=False,
)

FLOWS = Table(
    "staging",
    "flow_cells",
    "studies",
    "The premiums that the policies' terms called for in each calendar year, in the reporting "
    "currency.",
    (),
    (
        YEAR,
        PLAN,
        AGE,
        POLICY_YEAR,
        Column("premium_years", "INTEGER", "The years of premiums at this age."),
        number("premiums", "The tariff premiums due."),
    ),
    published=False,
)
