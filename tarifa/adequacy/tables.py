"""The tables of the adequacy tests."""

from dataclasses import replace

from tarifa.load.inputs import TRIANGLE
from tarifa.reserves.tables import NET_OF_REINSURANCE
from tarifa.warehouse.columns import (
    AGE,
    CLASS,
    CURRENT_PREMIUM,
    PLAN,
    YEAR,
)
from tarifa.warehouse.declarations import Column, Table, number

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
        number("sufficiency_reserve", "What that adds; empty for want of a factor."),
    ),
)

_SOURCES = (
    Column("position", "INTEGER", "The source's place."),
    Column("source", "VARCHAR", "Such as mortality, interest or unexplained."),
    number("provided", "What the premiums, reserves or investments gave for it."),
    number("needed", "What it took."),
    number("gain", "The difference."),
)

EARNINGS = Table(
    "adequacy",
    "earnings",
    "adequacy",
    "The sources of the result since the opening date. The gains add up to the result.",
    ("position",),
    _SOURCES,
)

PLAN_EARNINGS = Table(
    "adequacy",
    "plan_earnings",
    "adequacy",
    "The sources of earnings by plan. They add up to adequacy.earnings.",
    ("plan", "position"),
    (
        replace(PLAN, description="Empty for the amounts that are not allocated to any plan."),
        *_SOURCES,
        Column("complete", "BOOLEAN", "False if some of this source's amounts are unallocated."),
    ),
)

SUMMARY = Table(
    "reserves",
    "summary",
    "adequacy",
    "Everything to be booked, in the reporting currency. No amount is counted twice.",
    ("reserve", "plan", "triangle"),
    (
        Column(
            "reserve",
            "VARCHAR",
            "mathematical, expense, sufficiency, deficiency, ibnr or claims_payable. On the "
            "best-estimate basis, unexpired_risk takes the place of the first four.",
        ),
        replace(PLAN, description="Empty for IBNR and claims payable."),
        replace(TRIANGLE, description="For IBNR, its triangle."),
        number("amount", "Empty where a test could not be made; the warnings say why."),
        *NET_OF_REINSURANCE,
    ),
)

NET_PREMIUM_SUMMARY = replace(
    SUMMARY,
    name="net_premium_summary",
    description="The reserves on the net premium basis, whichever basis is booked.",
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
